// The controls of a model file: its up axis, its animation and its material variant.
import { html, type TemplateResult } from 'lit-html';
import { framingCamera } from '../../film/camera.js';
import type { PlacedModel } from '../../io/parsed-scene.js';
import type { Editing } from './editing.js';
import { button, choice, section, slider } from './fields.js';
import { setValues, tidy } from './json-edits.js';

/** A name is kept if it can be, since it survives a new export of the file. */
const optionsOf = (names: string[], kind: string) =>
  names.map((name, index): [string | number, string] => [
    name && names.indexOf(name) === index ? name : index,
    name || `${kind} ${index}`,
  ]);

const indexOf = (chosen: string | number | undefined, names: string[]) =>
  typeof chosen === 'string' ? names.indexOf(chosen) : chosen;

/** Returns the function that draws the section. */
export function modelSection(editing: Editing): (model: PlacedModel) => TemplateResult {
  const { state } = editing;
  let playing: object | undefined;
  const stop = () => {
    playing = undefined;
    editing.endGesture();
    editing.redraw();
  };

  /** Shows one pose after another, in real time, until something else changes the scene. */
  const play = async ({ path }: PlacedModel, from: number, duration: number) => {
    const [own, started] = [(playing = {}), performance.now()];
    for (let shown = state.active?.document; playing === own && state.active?.document === shown;) {
      const time = tidy((from + (performance.now() - started) / 1000) % duration);
      const [before, gesture] = [shown, `playing since ${started}`];
      await state.change((text) => setValues(text, path, { time }), gesture).catch(() => undefined);
      shown = state.active?.document;
      if (shown === before || state.hasWaitingChanges) break;
      await editing.nextFrame();
    }
    if (playing === own) stop();
  };

  return (model) => {
    const { path, pose, contents } = model;
    const { up = 'y', animation, time, variant } = pose;
    const { animations = [], variants = [] } = contents ?? {};
    const names = animations.map(({ name }) => name);
    const [clips, looks] = [optionsOf(names, 'Animation'), optionsOf(variants, 'Variant')];
    const clip = indexOf(animation, names) ?? (time === undefined ? undefined : 0);
    const look = indexOf(variant, variants);
    const duration = clip === undefined ? 0 : animations[clip].duration;
    const setUp = async (axis: string) => {
      await editing.change((text) => setValues(text, path, { up: axis === 'y' ? undefined : axis }));
      if (state.active?.loaded.objects.length === 1)
        state.moveCamera((camera) =>
          framingCamera(state.active?.tracer.stats.bounds ?? null, state.aspect, camera),
        );
    };
    return section(
      'Model',
      html` ${choice(
        'Up axis',
        [
          ['y', 'Y'],
          ['z', 'Z'],
        ],
        up,
        (axis) => void setUp(axis),
      )}
      ${looks.length > 0 ? choice('Variant', [[undefined, 'Default'], ...looks], look === undefined ? look : looks[look][0], (chosen) => editing.set(path, { variant: chosen })) : ''}
      ${clips.length > 0 ? choice('Animation', [[undefined, 'At rest'], ...clips], clip === undefined ? clip : clips[clip][0], (chosen) => editing.set(path, { animation: chosen, time: undefined })) : ''}
      ${
        duration > 0
          ? html`${slider('Time', time ?? 0, { min: 0, max: duration }, (chosen) => editing.set(path, { time: chosen }))}
              <p class="buttons wide">
                ${playing ? button('Pause', stop) : button('Play', () => play(model, time ?? 0, duration))}
              </p>`
          : ''
      }`,
    );
  };
}
