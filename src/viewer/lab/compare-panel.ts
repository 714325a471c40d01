// The Compare tab: runs a comparison or a sweep, shows the reports and exports them.
import type { TaskOptions } from '../../core/task.js';
import { ACCELERATOR_NAMES } from '../../geometry/accel/registry.js';
import { GENERATOR_NAMES } from '../../scene/object-schema.js';
import { compare, compareSizes, formatReports } from '../../tracer/compare/entry.js';
import type { ReportFormat } from '../../tracer/compare/formats.js';
import { DEFAULT_SIZES } from '../../tracer/compare/options.js';
import type { Report } from '../../tracer/compare/report.js';
import { buildFields, parseFieldValue, type BuildField } from '../build-fields.js';
import { byId, download, element, fillSelect, onClick } from '../dom.js';
import type { ActiveScene, ViewerState } from '../state.js';
import { showError } from '../status.js';
import markup from './compare.html?raw';
import './lab.css';

/** The time budget per structure, small enough for a comparison to finish within a minute. */
const TIME_BUDGET_MS = 6000;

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

  const showFields = () => {
    for (const field of element('comparison').querySelectorAll<HTMLElement>('[data-for]'))
      field.hidden = field.dataset.for !== experiment.value;
  };
  const suggestValues = () =>
    (values.value = suggestedValues(PARAMETERS[parameter.selectedIndex].field).join(', '));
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
  const run = async (active: ActiveScene, task: TaskOptions) => {
    const { reportElement } = await import('../../tracer/compare/html.js');
    reports = await measure(active, task);
    element('results').replaceChildren(reportElement(document, reports));
    element('exports').hidden = false;
  };
  onClick('run', () => state.runExclusively(run).catch(showError));

  for (const button of element('exports').querySelectorAll('button')) {
    const format = button.dataset.format as ReportFormat;
    button.addEventListener(
      'click',
      () =>
        void formatReports(reports, format).then((text) => download(text, `comparison.${format}`), showError),
    );
  }
}
