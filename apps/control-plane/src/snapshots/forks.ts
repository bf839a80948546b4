import { Injectable } from '@nestjs/common';
import { freshProgress, inheritProgress } from '#board';
import { encodeSnapshot, type SnapshotExport } from '#context';
import { hasCode, HotseatError } from '#errors';
import { validateSteps } from '#jobfile';
import { BlobsService, digestOf } from '../blobs/blobs.service.js';
import { DesignsService, type NamedDesign } from '../designs/designs.service.js';
import { SubmissionService } from '../jobs/submission.service.js';

/** What is left out, or empty, is as in the job that the snapshot came from. */
export interface ForkOptions {
  name?: string;
  priority?: number;
  priorityClass?: string;
  /** Run from their start, in place of what remained of the old ones. */
  steps?: unknown[];
  /** Go on as a session, without the old steps. */
  session?: boolean;
  /** Stay off the board until resumed. */
  held?: boolean;
  /** Another design, with a build that the state fits. */
  design?: string;
}

interface Origin {
  /** Names the source in a refusal. */
  title: string;
  /** For the new job's history. */
  how: string;
}

function programOf({ job, snapshot }: SnapshotExport, options: ForkOptions, title: string) {
  const { steps = [], session = false } = options;
  if (session || steps.length > 0) return { steps, session, progress: freshProgress() };
  try {
    const progress = inheritProgress(snapshot.progress, validateSteps(job.steps));
    return { steps: job.steps, session: job.session, progress };
  } catch (error) {
    if (!(error instanceof HotseatError)) throw error;
    throw new HotseatError(error.code, `${title} cannot be resumed: ${error.message}`);
  }
}

function buildFor(design: NamedDesign, { snapshot, build }: SnapshotExport, title: string): string {
  const fitting = design.builds.filter(
    ({ stateClass, stateBits }) =>
      stateClass === snapshot.stateClass && stateBits === snapshot.bitCount,
  );
  const chosen = fitting.find(({ digest }) => digest === build.digest) ?? fitting.at(0);
  if (chosen) return chosen.digest;
  throw new HotseatError(
    'refused',
    `${title} fits no build of design ${design.name || design.digest}: it holds ${snapshot.bitCount} bits of state class ${snapshot.stateClass.slice(0, 12)}. Push the files that it was taken with.`,
  );
}

/** Makes a job out of a snapshot. Nothing in the source is trusted, since it may be an upload. */
@Injectable()
export class Forks {
  constructor(
    private readonly blobs: BlobsService,
    private readonly designs: DesignsService,
    private readonly submission: SubmissionService,
  ) {}

  async create(
    tenantId: string,
    source: SnapshotExport,
    options: ForkOptions,
    { title, how }: Origin,
  ): Promise<string> {
    const { job, snapshot } = source;
    const { steps, session, progress } = programOf(source, options, title);
    const design = options.design
      ? await this.designs.find(tenantId, options.design)
      : await this.ownDesign(tenantId, source, title);
    const buildDigest = buildFor(design, source, title);
    const bytes = encodeSnapshot({ ...snapshot, progress });
    const { priorityClass = '', held = false } = options;
    return this.submission.submitFrom(
      tenantId,
      {
        design: design.digest,
        name: options.name || job.name,
        priority: options.priority ?? (priorityClass ? 0 : job.priority),
        priorityClass,
        steps,
        session,
        onPreempt: 'save',
        timeoutSeconds: job.timeoutSeconds,
        idempotencyKey: '',
      },
      {
        snapshot: { digest: digestOf(bytes), size: bytes.length, cycles: snapshot.cycles },
        buildDigest,
        held,
        how,
        store: () => this.blobs.putWithinLimit(tenantId, [bytes]),
      },
    );
  }

  private async ownDesign(tenantId: string, { design }: SnapshotExport, title: string) {
    try {
      return await this.designs.find(tenantId, design.digest);
    } catch (error) {
      if (!hasCode(error, 'not-found')) throw error;
      throw new HotseatError(
        'not-found',
        `${title} is of design ${JSON.stringify(design.name)} (${design.digest}), which you do not have here. Push it with "hotseat design push".`,
      );
    }
  }
}
