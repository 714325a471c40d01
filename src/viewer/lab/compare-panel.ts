// The Compare tab: runs a ready experiment, a comparison, a sweep or the suite, shows the reports and exports them.
import type { TaskOptions } from '../../core/task.js';
import { ACCELERATOR_NAMES } from '../../geometry/accel/registry.js';
import { GENERATOR_NAMES } from '../../scene/object-schema.js';
import { compare, compareSizes, formatReports } from '../../tracer/compare/entry.js';
import { EXPERIMENTS, type Experiment } from '../../tracer/compare/experiments.js';
import type { ReportFormat } from '../../tracer/compare/formats.js';
import { describeParameter } from '../../tracer/compare/glossary.js';
import { DEFAULT_SIZES } from '../../tracer/compare/options.js';
import type { Report } from '../../tracer/compare/report.js';
import { runExperiment, runSuite, suiteFileName } from '../../tracer/compare/suite.js';
import { buildFields, parseFieldValue, type BuildField } from '../build-fields.js';
import { byId, download, element, fillSelect, h, onClick } from '../dom.js';
import type { ActiveScene, ViewerState } from '../state.js';
import { showError } from '../status.js';
import { showTab } from '../tabs.js';
import markup from './compare.html?raw';
import { experimentIcon } from './experiment-icons.js';
import './lab.css';

/** The time budget per structure, small enough for a comparison to finish within a minute. */
const TIME_BUDGET_MS = 6000;
/** The budget also limits each build, so a sweep to large sizes gets this much. */
const BUILD_MS_PER_PRIMITIVE = 0.02;

const PARAMETERS = ACCELERATOR_NAMES.flatMap((accelerator) =>
  buildFields(accelerator).map((field) => ({ accelerator, field })),
).filter(({ field }) => field.name !== 'memoryBudget');

/** Suggests values for a sweep: every choice, or a quarter to four times the default, within the allowed range. */
function suggestedValues({
  choices,
  defaultValue,
  isInteger,
  minimum = 0,
  maximum = Infinity,
}: BuildField): (string | number | boolean)[] {
  const around = [0.25, 0.5, 1, 2, 4].map(
    (factor) => factor * (typeof defaultValue === 'number' ? defaultValue : 8),
  );
  return (
    choices ?? [
      ...new Set(
        around.map((value) => Math.min(Math.max(isInteger ? Math.round(value) : value, minimum), maximum)),
      ),
    ]
  );
}

const parseList = ({ value }: HTMLInputElement) =>
  value
    .split(/[\s,]+/)
    .filter(Boolean)
    .map(parseFieldValue);

export function setUpComparison(state: ViewerState): void {
  element('panel-compare').innerHTML = markup;
  const experiment = byId('experiment', HTMLSelectElement);
  const parameter = fillSelect(
    byId('sweep-parameter', HTMLSelectElement),
    PARAMETERS.map(({ accelerator, field }) => `${accelerator} ${field.name}`),
  );
  const generator = fillSelect(byId('generator', HTMLSelectElement), GENERATOR_NAMES);
  const [values, sizes] = [byId('sweep-values', HTMLInputElement), byId('sizes', HTMLInputElement)];
  let reports: Report[] = [];
  let shownExperiment: Experiment | undefined;
  let runs = 0;
  element('comparison').addEventListener('submit', (event) => event.preventDefault());

  const showFields = () => {
    for (const field of element('comparison').querySelectorAll<HTMLElement>('[data-for]'))
      field.hidden = field.dataset.for !== experiment.value;
  };
  const suggestValues = () => {
    const { accelerator, field } = PARAMETERS[parameter.selectedIndex];
    values.value = suggestedValues(field).join(', ');
    element('parameter-hint').textContent = `${field.name}: ${describeParameter(accelerator, field.name)}`;
  };
  experiment.addEventListener('change', showFields);
  parameter.addEventListener('change', suggestValues);
  parameter.value = 'grid density';
  sizes.value = DEFAULT_SIZES.join(', ');
  showFields();
  suggestValues();

  const measure = async (
    { loaded: { scene }, camera }: ActiveScene,
    task: TaskOptions,
  ): Promise<Report[]> => {
    const options = { backend: state.settings.backend, ...task };
    if (experiment.value === 'sizes')
      return compareSizes(GENERATOR_NAMES[generator.selectedIndex], {
        ...options,
        sizes: parseList(sizes) as number[],
        timeBudgetMs: Math.max(
          TIME_BUDGET_MS,
          ...parseList(sizes).map((size) => BUILD_MS_PER_PRIMITIVE * Number(size) || 0),
        ),
      });
    const { accelerator, field } = PARAMETERS[parameter.selectedIndex];
    const sweep =
      experiment.value === 'parameter'
        ? { accelerator, parameter: field.name, values: parseList(values) }
        : undefined;
    // The budget also limits each build, so it must grow with the scene's build time.
    return [
      await compare(scene, {
        ...options,
        camera,
        sweep,
        timeBudgetMs: Math.max(TIME_BUDGET_MS, (state.active?.tracer.stats.buildMs ?? 0) * 10),
      }),
    ];
  };
  const save = async (format: ReportFormat) => {
    const name = reports[0].suite === undefined ? 'comparison' : suiteFileName(reports);
    download(await formatReports(reports, format), `${name}.${format}`);
    return `${name}.${format}`;
  };
  /** Shows the reports that `work` makes. If it fails or is cancelled, the earlier ones stay. */
  const run = async (waiting: string, work: typeof measure, ready?: Experiment) => {
    const [own, status, outcome] = [++runs, element('comparison-state'), element('outcome')];
    const earlier = status.dataset.done ?? '';
    try {
      await state.runExclusively(async (active, task) => {
        status.textContent = `${waiting} Keep this tab in front meanwhile.`;
        outcome.ariaBusy = 'true';
        status.scrollIntoView({ block: 'nearest' });
        const { reportElement } = await import('../../tracer/compare/html.js');
        reports = await work(active, task);
        shownExperiment = ready;
        element('results').replaceChildren(reportElement(document, reports));
        element('exports').hidden = false;
        element('follow-up').hidden = !ready?.scene;
        const saved = reports[0].suite !== undefined && (await save('json'));
        status.textContent = status.dataset.done = saved ? `Saved as ${saved}.` : (ready?.question ?? '');
        if (outcome.offsetParent) outcome.focus({ preventScroll: true });
        outcome.scrollIntoView({ block: 'start' });
      });
    } catch (error) {
      if (own === runs) status.textContent = earlier;
      showError(error);
    }
    if (own === runs) outcome.ariaBusy = 'false';
  };

  for (const [name, ready] of Object.entries(EXPERIMENTS)) {
    const text = h('span', {}, h('b', {}, ready.title), ready.question);
    const button = h(
      'button',
      { id: `experiment-${name}` },
      experimentIcon(name as keyof typeof EXPERIMENTS),
      text,
    );
    const work: typeof measure = (_, task) =>
      runExperiment(ready, { backend: state.settings.backend, ...task });
    button.addEventListener('click', () => void run(`Measuring: ${ready.title}.`, work, ready));
    element('experiments').append(button);
  }
  onClick('run', () => run('Measuring.', measure));
  onClick('suite', () =>
    run('Benchmarking for about a minute.', (_, task) =>
      runSuite({ backend: state.settings.backend, ...task }),
    ),
  );
  onClick('open-experiment', () =>
    state
      .open({ edit: JSON.stringify(shownExperiment?.scene, null, 1) })
      .then(() => showTab('inspect'), showError),
  );
  for (const button of element('exports').querySelectorAll('button'))
    button.addEventListener('click', () => void save(button.dataset.format as ReportFormat).catch(showError));
}
