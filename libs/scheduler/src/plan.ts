import { buildFor } from './fit.js';
import type { Action, Fleet, JobView, Plan, SlotView } from './fleet.js';

const byId = (a: { id: string }, b: { id: string }): number => (a.id < b.id ? -1 : 1);
const byUrgency = (a: JobView, b: JobView): number => b.priority - a.priority || byId(a, b);

const wantsSlot = (job: JobView): boolean =>
  !job.held && (job.state === 'waiting' || (job.state === 'running' && job.migration !== null));

class Pass {
  readonly actions: Action[] = [];
  readonly reasons = new Map<string, string>();
  private readonly jobs: Map<string, JobView>;
  /** Slots that this pass, or an earlier reservation, has spoken for. */
  private readonly taken = new Set<string>();
  private readonly served = new Set<string>();

  constructor(private readonly fleet: Fleet) {
    this.jobs = new Map(fleet.jobs.map((job) => [job.id, job]));
  }

  private occupant(slot: SlotView): JobView | undefined {
    return this.jobs.get(slot.jobId ?? '');
  }

  saveHeldJobs(): void {
    for (const slot of this.fleet.slots) {
      const job = this.occupant(slot);
      if (slot.state !== 'running' || !job?.held) continue;
      this.actions.push({ kind: 'vacate', job: job.id, slot: slot.id, cause: 'hold' });
      this.taken.add(slot.id);
    }
  }

  honourReservations(): void {
    for (const slot of this.fleet.slots) {
      if (slot.reservedFor === null) continue;
      const job = this.jobs.get(slot.reservedFor);
      const build = job && (wantsSlot(job) || job.state === 'changing') && buildFor(job, slot);
      this.taken.add(slot.id);
      this.served.add(slot.reservedFor);
      if (!build || job.held || slot.state === 'running') {
        this.actions.push({ kind: 'release', job: slot.reservedFor, slot: slot.id });
      } else if (job.state === 'running') {
        this.vacate(job);
      } else if (slot.state === 'free' && job.state === 'waiting') {
        this.actions.push({ kind: 'start', job: job.id, slot: slot.id, build: build.digest });
      }
    }
  }

  placeWaitingJobs(): void {
    for (const job of this.fleet.jobs.filter(wantsSlot).sort(byUrgency)) {
      if (!this.served.has(job.id)) this.place(job);
    }
  }

  private vacate(job: JobView): void {
    const slot = this.fleet.slots.find(({ jobId }) => jobId === job.id);
    if (!slot) return;
    this.actions.push({ kind: 'vacate', job: job.id, slot: slot.id, cause: 'migration' });
    this.taken.add(slot.id);
  }

  private place(job: JobView): void {
    const fitting = this.fleet.slots.flatMap((slot) => {
      const build = buildFor(job, slot);
      return build ? [{ slot, build: build.digest }] : [];
    });
    const open = fitting.filter(({ slot }) => !this.taken.has(slot.id));
    const victims = open.flatMap((fit) => {
      const victim = this.occupant(fit.slot);
      const savable = fit.slot.state === 'running' && fit.slot.readback;
      const yields = savable && victim?.design.preemptible && victim.priority < job.priority;
      return yields ? [{ ...fit, victim }] : [];
    });
    const free = open.find(({ slot }) => slot.state === 'free');
    const weakest = victims.sort((a, b) => byUrgency(b.victim, a.victim)).at(0);
    const chosen = free ?? weakest;
    if (!chosen) {
      const online = fitting.some(({ slot }) => slot.state !== 'offline');
      this.reasons.set(
        job.id,
        online
          ? 'every slot that fits is taken by a job that it may not preempt'
          : 'no board with a slot that fits is online',
      );
      return;
    }
    const claim = { job: job.id, slot: chosen.slot.id, build: chosen.build };
    if (!free && weakest) {
      this.actions.push({ kind: 'preempt', ...claim, victim: weakest.victim.id });
      this.served.add(weakest.victim.id);
    } else {
      this.actions.push({ kind: job.state === 'waiting' ? 'start' : 'reserve', ...claim });
    }
    this.taken.add(chosen.slot.id);
    if (job.state === 'running') this.vacate(job);
  }
}

/** Decides what to do next. The most urgent job goes first, and may preempt a less urgent one. */
export function plan(fleet: Fleet): Plan {
  const pass = new Pass(fleet);
  pass.saveHeldJobs();
  pass.honourReservations();
  pass.placeWaitingJobs();
  return { actions: pass.actions, reasons: pass.reasons };
}
