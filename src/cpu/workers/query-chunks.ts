// Shares a query among threads. The calling thread starts on it at once, and hands over to workers as they get ready,
// so no call waits for a worker to start.
import { clamp } from '../../core/math/scalar.js';
import type { Task } from '../../core/task.js';
import { addCounters } from '../../geometry/counters.js';
import { chunkOf, type QueryCall } from '../../geometry/query.js';
import type { BackendQuery } from '../query.js';
import type { Executor } from './executor.js';
import { buffersIn, packParcel, type ChunkArrays } from './parcel.js';
import type { QueryCrew } from './query-crew.js';

/** The first chunk has this many records, and no chunk has fewer unless it is the last. */
const MIN_CHUNK = 256;
const MAX_CHUNK = 2 ** 15;
/** A chunk should take this long. Its messages then cost little, and its records still fit in the cache. */
const CHUNK_MS = 4;
/** A shorter rest of a batch is done before the messages to workers and back would have arrived. */
const MIN_SHARED_MS = 1.5;
/** A worker has further chunks waiting, so that it does not idle while the calling thread deals with its results. */
const CHUNKS_IN_FLIGHT = 3;
/** A new worker first traces as many records as would take this long at full speed. */
const REHEARSAL_MS = 16;

export const answerInChunks = (call: QueryCall<BackendQuery>, crew: QueryCrew, slot: string, task: Task) =>
  new ChunkedQuery(call, crew, slot, task).answer();

class ChunkedQuery {
  /** The first record that no thread has taken, and the number that are done. */
  private next = 0;
  private done = 0;
  /** The time per record on one thread, in the latest chunk. */
  private recordMs = Infinity;
  private crewSize = 0;
  private readonly workers = new Map<Executor, Promise<unknown>>();
  /** The arrays that have come back from workers. */
  private readonly parcels: ChunkArrays[] = [];
  private failure?: { error: unknown };

  constructor(
    private readonly call: QueryCall<BackendQuery>,
    private readonly crew: QueryCrew,
    private readonly slot: string,
    private readonly task: Task,
  ) {}

  async answer(): Promise<void> {
    while (this.hasWork && this.workers.size === 0) await this.answerChunk(this.crew.pool.local, 1);
    // More workers may join while these are awaited, and a map's iterator finds them too.
    for (const working of this.workers.values()) await working;
    if (this.failure) throw this.failure.error;
  }

  private get hasWork(): boolean {
    return this.next < this.call.count && !this.failure;
  }

  /** Takes the next chunk and answers it. `queued` is the number of chunks that the executor works on meanwhile. */
  private async answerChunk(executor: Executor, queued: number): Promise<void> {
    const { call, crew, task } = this;
    // The chunks shrink towards the end, so that the workers finish together.
    const fairMs = (this.recordMs * (call.count - this.next)) / (CHUNKS_IN_FLIGHT * this.workers.size);
    const chunkMs = clamp(fairMs, CHUNK_MS / 4, CHUNK_MS);
    const size = Math.floor(clamp(chunkMs / this.recordMs, MIN_CHUNK, MAX_CHUNK));
    const isFirst = this.next === 0;
    const chunk = chunkOf(call, this.next, size);
    const { query, switches, parameters, filter, count, input, output } = chunk;
    this.next += count;

    const onProgress = (fraction: number) => {
      if (this.failure) throw this.failure.error;
      task.report((this.done + fraction * count) / call.count);
    };
    const started = performance.now();
    try {
      const request = { switches, parameters, filter, count, world: executor.share(this.slot, crew.world) };
      const parcel = executor === crew.pool.local ? undefined : packParcel(chunk, this.parcels.pop());
      const reply = await (parcel
        ? executor.run(
            'query',
            { ...request, ...parcel, query: query.name },
            task,
            onProgress,
            buffersIn(parcel),
          )
        : executor.run('query', { ...request, query, input, output }, task, onProgress));
      if (parcel) {
        for (const [name, array] of Object.entries(reply.output)) output[name].set(array);
        this.parcels.push(reply);
      }
      addCounters(call.instruments.counters, reply.counters);
      onProgress(1);
    } catch (error) {
      this.failure ??= { error };
    }
    this.done += count;
    const ms = (performance.now() - started) / queued;
    // A coarse clock can measure a time of 0, so the chunks grow by steps.
    this.recordMs = Math.max(ms, CHUNK_MS / 8) / count;
    // The first chunk may have had to load code, so its time is no reason to start workers.
    if (this.hasWork && (!isFirst || crew.ready.length > 0))
      this.callWorkers(ms, (ms / count) * (call.count - this.next));
  }

  /** Asks for more workers, if the work so far and the `aheadMs` that is left would repay them. */
  private callWorkers(spentMs: number, aheadMs: number): void {
    const { call, crew } = this;
    if (aheadMs < MIN_SHARED_MS) return;
    crew.noteWork(spentMs);
    const size = crew.sizeFor(aheadMs);
    if (size <= this.crewSize) return;
    this.crewSize = size;
    const sample = chunkOf(call, 0, crew.ready.length < size ? Math.ceil(REHEARSAL_MS / this.recordMs) : 0);
    const rehearsal = {
      ...packParcel(sample),
      query: call.query.name,
      switches: call.switches,
      parameters: call.parameters,
      filter: call.filter,
      count: sample.count,
    };
    for (const worker of crew.ready) void this.employ(worker);
    void crew.muster(size, this.slot, rehearsal, (worker) => this.employ(worker));
  }

  /** Keeps a worker supplied with chunks until none is left. */
  private employ(worker: Executor): Promise<unknown> {
    const takeChunks = async () => {
      // This lets the other workers be counted before the first chunk is sized.
      await Promise.resolve();
      while (this.hasWork) await this.answerChunk(worker, CHUNKS_IN_FLIGHT);
    };
    const working =
      this.workers.get(worker) ?? Promise.all(Array.from({ length: CHUNKS_IN_FLIGHT }, takeChunks));
    this.workers.set(worker, working);
    return working;
  }
}
