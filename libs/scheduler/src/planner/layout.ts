import { buildFor } from '../fit.js';
import type { DesignView, JobView, SlotView } from '../fleet.js';
import { append } from './heap.js';
import { Group, type Seat } from './seats.js';

/** The groups in which a job may legally run. Jobs with the same choice share one array. */
export type Fit = readonly Group[];

interface KnownFit {
  readonly stateClass: string | null;
  readonly saved: boolean;
  readonly fit: Fit;
}

/** The fleet's slots in groups, and which of them each job fits. */
export class Layout {
  readonly seats: Seat[];
  readonly groups: Group[] = [];
  private readonly bySignature = new Map<string, Group[]>();
  private readonly byDesign = new Map<DesignView, KnownFit[]>();
  private readonly byGroups = new Map<string, Fit>();
  private readonly byMigration = new Map<JobView, Fit>();

  constructor(slots: readonly SlotView[], now: number) {
    this.seats = slots.map((slot) => {
      const closed = slot.cordoned || slot.drainBy !== null || (slot.quarantinedUntil ?? now) > now;
      const usable = slot.state !== 'offline' && !closed;
      const group = this.groupOf(slot);
      const seat = { slot, group, usable, runner: undefined, open: false, lingers: undefined };
      group.add(seat);
      return seat;
    });
  }

  fitOf(job: JobView): Fit {
    if (!job.migration) return this.fitOfDesign(job);
    let fit = this.byMigration.get(job);
    if (!fit) {
      fit = this.fitOfDesign(job).flatMap((group) => narrowed(group, job));
      this.byMigration.set(job, fit);
    }
    return fit;
  }

  private groupOf(slot: SlotView): Group {
    for (const group of this.bySignature.get(slot.signature) ?? []) {
      if (group.sample.pool === slot.pool && group.sample.readback === slot.readback) return group;
    }
    const group = new Group(this.groups.length, slot);
    this.groups.push(group);
    append(this.bySignature, slot.signature, group);
    return group;
  }

  private fitOfDesign({ design, stateClass, onPreempt }: JobView): Fit {
    const saved = onPreempt === 'save';
    for (const known of this.byDesign.get(design) ?? []) {
      if (known.stateClass === stateClass && known.saved === saved) return known.fit;
    }
    const legal = design.builds
      .filter((build) => (stateClass ?? build.stateClass) === build.stateClass)
      .flatMap((build) => this.bySignature.get(build.slotSignature) ?? [])
      .filter((group) => group.sample.readback || !saved);
    const groups = [...new Set(legal)].sort((a, b) => a.id - b.id);
    const key = groups.map(({ id }) => id).join();
    const fit = this.byGroups.get(key) ?? groups;
    this.byGroups.set(key, fit);
    append(this.byDesign, design, { stateClass, saved, fit });
    return fit;
  }
}

/** The part of a group that a job's requested migration allows, as a group of its own. */
function narrowed(group: Group, job: JobView): Group[] {
  const part = new Group(group.id, group.sample);
  for (const seat of group.seats) {
    if (seat.slot.jobId !== job.id || seat.slot.leaving) {
      if (buildFor(job, seat.slot)) part.add(seat);
    }
  }
  return part.seats.length > 0 ? [part] : [];
}
