// Records which frames are finished. A picture's file cannot tell that: it may be unfinished, or come from other settings.
// Each frame has a stamp of its own in a hidden folder, so that the parts of a sequence never write to the same file.
import { mkdir, readFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { prepareOutput } from '../../files.js';
import { hashOfFile, hashOfSpec, sha256 } from '../../film-files.js';
import { imageFiles } from '../../image-files.js';
import type { WrittenFile } from '../image-output.js';
import type { PictureJob } from './picture.js';

const FOLDER = '.cellwalk-frames';

const stampPath = ({ output }: PictureJob) => join(dirname(output), FOLDER, `${basename(output)}.sha256`);

/** Hashes all that the frame's files depend on, together with their contents. */
const stampOf = ({ spec, flags }: PictureJob, fileHashes: (string | undefined)[]) =>
  sha256(
    Buffer.from(JSON.stringify([hashOfSpec(spec), spec.development, spec.stop, flags.quality, fileHashes])),
  );

export async function stampFrame(job: PictureJob, written: WrittenFile[]): Promise<void> {
  // If the folder cannot be made, the next line says so.
  await mkdir(dirname(stampPath(job))).catch(() => undefined);
  const write = await prepareOutput(stampPath(job));
  write(
    stampOf(
      job,
      written.map(({ bytes }) => sha256(bytes)),
    ),
  );
}

export async function isFinished(job: PictureJob): Promise<boolean> {
  const stamp = await readFile(stampPath(job), 'utf8').catch(() => undefined);
  if (stamp === undefined) return false;
  const files = imageFiles(job.output, job.flags.layers);
  return stamp === stampOf(job, await Promise.all(files.map(({ path }) => hashOfFile(path))));
}
