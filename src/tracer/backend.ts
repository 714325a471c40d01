import type { Appearance } from '../compile/appearance/layout.js';
import type { Task } from '../core/task.js';
import type { BackendQuery } from '../cpu/query.js';
import type { BackendFilm, FilmRequest } from '../film/backend-film.js';
import type { QueryCall } from '../geometry/query.js';
import type { World } from '../geometry/world.js';

/** A scene that a back end keeps ready for tracing until `release`, whether or not it is the present one. */
export interface HeldScene {
  /** Answers a query, in arrays that the tracer has allocated. */
  query(call: QueryCall<BackendQuery>, task: Task): Promise<void>;
  /** Returns an empty film for this scene. */
  openFilm(request: FilmRequest<Appearance>, task: Task): Promise<BackendFilm<Appearance>>;
  /** Whether the latest work ran below full speed, because a GPU's width was still being searched for. */
  isFindingWidth?(): boolean;
  /** Holds another scene on the same back end. A GPU gets it when it is first traced. */
  holdBeside(world: World): HeldScene;
  /** Makes this the back end's present scene. Work that is running keeps the scene that it holds. */
  makePresent(): void;
  /** Must be called once. */
  release(): void;
}

/** What a tracer needs from the CPU or the GPU back end. */
export interface Backend {
  /** Replaces the present scene. No query may be running. Returns the number of bytes uploaded to a GPU. */
  setWorld(world: World): Promise<number>;
  /** Returns an empty film that takes up the present scene whenever it is restarted. */
  openFilm(request: FilmRequest<Appearance>, task: Task): Promise<BackendFilm<Appearance>>;
  /** Holds the present scene. */
  hold(): HeldScene;
  dispose(): void;
}
