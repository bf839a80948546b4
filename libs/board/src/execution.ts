import { checkSnapshotFits, type Snapshot } from '#context';
import type { PlacedBuild } from '#design';
import { hasCode, HotseatError, messageOf } from '#errors';
import type { Results, Step } from '#jobfile';
import type { Phase } from './phases.js';
import { decodeProgress, encodeProgress, newProgress, type Progress } from './progress.js';
import { SessionCalls } from './session-calls.js';
import type { SlotDriver } from './slot-driver.js';
import { StepRunner } from './step-runner.js';

export interface Program {
  steps: readonly Step[];
  /** A session does not end with its steps: it then takes calls. */
  session?: boolean;
}

/** How a job ended by itself. */
export interface Outcome {
  /** Absent if it succeeded. */
  error?: string;
  results: Results;
  cycles: number;
}

export interface SavedJob {
  snapshot: Snapshot;
  phases: Phase[];
  /** Pad frames aside. */
  framesRead: number;
}

/** One stay of a job in a slot: from its load or restore to its end or its save. */
export class Execution {
  private readonly runner: StepRunner;
  private readonly calls: SessionCalls;
  private outcome?: Outcome;
  private running: Promise<Outcome | undefined> = Promise.resolve(undefined);

  private constructor(
    private readonly slot: SlotDriver,
    private readonly build: PlacedBuild,
    private readonly program: Program,
    private readonly progress: Progress,
  ) {
    this.runner = new StepRunner(slot, build);
    this.calls = new SessionCalls(progress);
  }

  /** Loads a fresh job, or restores a saved one. Its clock stands still until `run`. */
  static async begin(
    slot: SlotDriver,
    build: PlacedBuild,
    program: Program,
    snapshot?: Snapshot,
  ): Promise<{ execution: Execution; phases: Phase[] }> {
    if (snapshot) checkSnapshotFits(snapshot, build.stateMap);
    const progress = snapshot ? decodeProgress(snapshot.progress) : newProgress();
    const execution = new Execution(slot, build, program, progress);
    execution.checkSteps(program.steps);
    const { phases } = await (snapshot ? slot.restore(build, snapshot) : slot.load(build));
    return { execution, phases };
  }

  /** Resolves with the job's outcome, or with nothing if it is halted or reaches `untilCycle`. */
  run(untilCycle = Infinity): Promise<Outcome | undefined> {
    this.running = this.runToEnd(untilCycle);
    return this.running;
  }

  /** Runs steps in a session. Fails as `fenced` if the job is halted first. */
  async call(id: string, steps: Step[]): Promise<Results> {
    if (!this.program.session) {
      throw new HotseatError('refused', 'the job is not a session. Open a session to make calls.');
    }
    this.checkSteps(steps);
    return this.calls.submit(id, steps);
  }

  /** Stops the job for good in this slot. Resolves with its outcome if it had ended by itself. */
  async halt(): Promise<Outcome | undefined> {
    this.calls.close(
      new HotseatError('fenced', 'the session has left this slot. Call again once it runs.'),
    );
    await this.runner.interrupt();
    return this.running;
  }

  /** Halts the job and reads its state. After a failure, it may be called again. */
  async save(): Promise<SavedJob> {
    await this.halt();
    const { state, phases, framesRead } = await this.slot.save(this.build);
    const { stateClass, bitCount } = this.build.stateMap;
    const snapshot = { ...state, stateClass, bitCount, progress: encodeProgress(this.progress) };
    return { snapshot, phases, framesRead };
  }

  /** As `save`, but a job that has already ended gives its outcome instead. */
  async saveUnlessEnded(): Promise<SavedJob | Outcome> {
    // Checked first, so that a job that cannot be saved is left running.
    if (!this.outcome) this.slot.checkReadable(this.build, 'save it');
    return (await this.halt()) ?? this.save();
  }

  private checkSteps(steps: readonly Step[]): void {
    if (steps.some((step) => 'digest' in step)) {
      this.slot.checkReadable(this.build, 'take a digest of its state');
    }
  }

  private async runToEnd(untilCycle: number): Promise<Outcome | undefined> {
    const { steps, session } = this.program;
    const { job } = this.progress;
    let error: string | undefined;
    try {
      if (!(await this.runner.advance(steps, job, untilCycle))) return undefined;
      if (session) {
        await this.serveCalls();
        return undefined;
      }
    } catch (failure) {
      const where = job.position < steps.length ? `steps[${job.position}]: ` : '';
      error = where + messageOf(failure);
      this.calls.close(new HotseatError('job-failed', error));
    }
    // A board that cannot give its count must not hide why the job ended.
    const cycles = await this.slot.registers.cycles().catch(() => 0);
    this.outcome = { error, results: Object.fromEntries(job.results), cycles };
    return this.outcome;
  }

  private async serveCalls(): Promise<void> {
    for (let call = await this.calls.next(); call; call = await this.calls.next()) {
      const { id, steps, cursor } = call;
      try {
        if (!(await this.runner.advance(steps, cursor, Infinity))) return;
        this.calls.answer({ id, results: cursor.results });
      } catch (error) {
        // A bus error is the circuit's answer to one call. After any other, its state is in doubt.
        if (!hasCode(error, 'job-failed')) throw error;
        this.calls.answer({ id, results: [], error: error.message });
      }
    }
  }
}
