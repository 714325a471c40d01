// Generates docs/api/reference.md with TypeDoc, from the built declaration files.
import { readFileSync } from 'node:fs';
import { Application, Converter, makeRecursiveVisitor, ReflectionGroup, ReflectionKind } from 'typedoc';
import { load as markdownPlugin } from 'typedoc-plugin-markdown';
import { temporaryFolder } from './machine.js';

const INTRODUCTION = `# API reference

This page lists everything that \`cellwalk\` exports. TypeDoc generates it from the doc comments (\`npm run api\`).
[The library's manual](../library.md) explains how the parts fit together. A field marked \`?\` is optional.
`;

/** Reads the sections of src/index.ts: each `// # Title` comment, with the names that are exported under it. */
function sectionsOf(root) {
  const [, ...sections] = readFileSync(`${root}/src/index.ts`, 'utf8').split(/^\/\/ # /m);
  return sections.map((text) => ({
    title: text.slice(0, text.indexOf('\n')),
    names: [...text.matchAll(/\{([^}]*)\}/g)].flatMap(([, list]) => list.match(/\w+/g)),
  }));
}

/** Lists the exports, and the fields and methods in them, that have no doc comment. */
function undocumentedIn(project) {
  const { SomeExport, Property, Method, Constructor } = ReflectionKind;
  const isDocumented = (item) => item.hasComment() || item.signatures?.some((call) => call.hasComment());
  // A field such as `type: 'sphere'` is explained by the comment on the type that holds it.
  const isTag = ({ name, type }) => name === 'type' && type?.type === 'literal';
  return project
    .getReflectionsByKind(SomeExport | Property | Method | Constructor)
    .filter((item) => !isDocumented(item) && !isTag(item))
    .map((item) => item.getFriendlyFullName());
}

/** Gives each parameter that uses `Input` its type as written. TypeDoc would spell out every field that it maps. */
function keepInputsNamed(context, signature, declaration) {
  declaration?.parameters?.forEach(({ type }, index) => {
    if (!type || !/\bInput</.test(type.getText())) return;
    const parameter = signature.parameters[index];
    parameter.type.visit(
      makeRecursiveVisitor({ reflection: (fields) => context.project.removeReflection(fields.declaration) }),
    );
    parameter.type = context.converter.convertType(context, type);
  });
}

/** Removes the parts of TypeDoc's page that repeat a signature or that nothing links to, and mends its jargon. */
const condense = (markdown) =>
  markdown
    .replace(/^#+ Parameters\n\n\| Parameter \| Type \|\n(\|.*\n)+\n/gm, '')
    .replace(/^#+ Union Members\n\n[^#]*#+ Type Literal\n\n.*\n\n/gm, '')
    .replace(/^\| Type Parameter \|\n(\|.*\n)+\n/gm, '')
    .replace(/^#+ Returns\n\n.*\n\n/gm, (heading, at, page) =>
      /[#*]/.test(page[at + heading.length]) ? '' : 'Returns: ',
    )
    .replace(/^#+ (Extended by|Overrides)\n\n(.+\n)+\n/gm, '')
    .replace(
      /^#+ (Call Signature|Constructors?|Properties|Methods|Type Declaration|Type Parameters)\n\n/gm,
      '',
    )
    .replace(
      /^#+ Extends\n\n((?:- .*\n)+)/gm,
      (_, list) => `Extends ${list.match(/(?<=^- ).*/gm).join(', ')}.\n`,
    )
    .replace(/^> \*\*\w+\*\* = `object`\n\n/gm, '')
    // These lines would name helper types that the package does not export.
    .replace(/^(> \*\*(Material|Validated)\*\*|Extends `TracerFacts`).*\n\n/gm, '')
    .replace(/ & `object`$/gm, ' & the fields below')
    .replace(/^##### /gm, '#### ')
    .replace(/<a id="[^"]*"><\/a> /g, '')
    .replaceAll('***\n\n', '')
    .replaceAll('\\<`ArrayBufferLike`\\>', '')
    .replaceAll('__namedParameters', 'input');

/** Returns the reference as one page of Markdown, and what is missing from it. */
export async function apiReference(root) {
  const out = temporaryFolder();
  const app = await Application.bootstrapWithPlugins(
    {
      plugin: [markdownPlugin],
      entryPoints: [`${root}/dist/types/index.d.ts`],
      out,
      router: 'module',
      readme: 'none',
      logLevel: 'Error',
      skipErrorChecking: true,
      disableSources: true,
      excludeExternals: true,
      sort: ['source-order'],
      hidePageHeader: true,
      hidePageTitle: true,
      expandParameters: true,
      parametersFormat: 'table',
      interfacePropertiesFormat: 'table',
      classPropertiesFormat: 'table',
      typeAliasPropertiesFormat: 'table',
      typeDeclarationFormat: 'table',
      propertyMembersFormat: 'table',
      tableColumnSettings: {
        hideInherited: true,
        hideOverrides: true,
        hideSources: true,
        hideModifiers: true,
      },
    },
    [],
  );
  app.options.setCompilerOptions([`${root}/dist/types/index.d.ts`], { strict: true, types: [] }, undefined);
  app.converter.on(Converter.EVENT_CREATE_SIGNATURE, keepInputsNamed);
  const project = await app.convert();
  const sections = sectionsOf(root);
  project.groups = sections.map(({ title, names }) =>
    Object.assign(new ReflectionGroup(title, project), {
      children: names.map((name) => project.getChildByName([name])),
    }),
  );
  await app.generateOutputs(project);

  const contents = sections.map(({ title }) => `[${title}](#${title.toLowerCase().replaceAll(' ', '-')})`);
  const body = condense(readFileSync(`${out}/README.md`, 'utf8'));
  return {
    markdown: `${INTRODUCTION}\n${contents.join(' · ')}\n\n${body}`,
    undocumented: undocumentedIn(project),
  };
}
