import { HotseatError } from '#errors';
import { EXAMPLES, lfsr, shaChain, sorter } from '#examples';
import type { AdminClient, HotseatClient, Job } from '#sdk';
import type { Narrator } from './narrator.js';
import { type Role, Workload } from './workload.js';

/** 195,000 cycles of work, of which at most 120,000 run before the move. */
const VICTIM: Role = { label: 'sha-chain', example: shaChain, priority: 1, count: 3000, seed: 1 };
const VICTIM_FIRST_CYCLES = 20_000;
const VICTIM_NEXT_CYCLES = 100_000;

const URGENT: Role = { label: 'urgent-sort', example: sorter, priority: 90, count: 30, seed: 2 };

const NEIGHBOURS: Role[] = [
  { label: 'lfsr-a', example: lfsr, priority: 5, count: 40_000, seed: 3 },
  { label: 'sorter-a', example: sorter, priority: 5, count: 20, seed: 4 },
  { label: 'lfsr-b', example: lfsr, priority: 5, count: 50_000, seed: 5 },
  { label: 'sorter-b', example: sorter, priority: 5, count: 25, seed: 6 },
  { label: 'lfsr-c', example: lfsr, priority: 5, count: 60_000, seed: 7 },
];
const NEIGHBOUR_FIRST_CYCLES = 10_000;

const placeOf = ({ board, slot }: Job): string => `${board ?? ''}/${slot ?? ''}`;

/** Fills six slots, preempts one circuit, resumes it on the other board, and checks every answer. */
export class Story {
  private readonly workloads: Workload[] = [];
  /** The last event of each job that has been told, or passed over. */
  private readonly told = new Map<Workload, number>();

  constructor(
    private readonly admin: AdminClient,
    private readonly client: HotseatClient,
    private readonly narrator: Narrator,
  ) {}

  async tell(): Promise<void> {
    await this.pushDesigns();
    const victim = await this.fillSlots();
    const home = await this.jobOf(victim);
    // The victim is in mid-call when it loses its slot, and the call ends on the other board.
    await Promise.all([victim.session.run(VICTIM_NEXT_CYCLES), this.preemptAndMove(victim, home)]);
    await this.checkAnswers();

    const end = await this.jobOf(victim);
    if (end.board === home.board) {
      throw new HotseatError(
        'internal',
        `${VICTIM.label} never left ${placeOf(home)}. Please report this.`,
      );
    }
    this.narrator.conclude(
      `${VICTIM.label} was stopped on ${placeOf(home)} and finished on ${placeOf(end)}. All ${this.workloads.length} answers are right.`,
    );
  }

  private async pushDesigns(): Promise<void> {
    this.narrator.chapter('Push three designs, compiled from the Verilog in examples/');
    for (const { name, package: file } of EXAMPLES) {
      const { preemptible, builds } = await this.client.pushDesign(name, file);
      const [{ stateBits, stateFrames, frames }] = builds;
      this.narrator.note(
        `${name.padEnd(10)} ${preemptible ? 'preemptible' : 'not preemptible'}: ${stateBits} state bits, in ${stateFrames} of ${frames} frames`,
      );
    }
  }

  private async fillSlots(): Promise<Workload> {
    this.narrator.chapter('Fill every slot, and start the circuits');
    const begun = [];
    for (const role of [VICTIM, ...NEIGHBOURS]) begun.push(await this.submit(role));
    await Promise.all(
      begun.map(async (workload) => {
        await this.follow(workload, 'started', ['started']);
        await workload.begin(
          workload.role === VICTIM ? VICTIM_FIRST_CYCLES : NEIGHBOUR_FIRST_CYCLES,
        );
      }),
    );
    await this.showFleet();
    return begun[0];
  }

  private async preemptAndMove(victim: Workload, home: Job): Promise<void> {
    this.narrator.chapter('An urgent job arrives: the least urgent circuit is saved in mid-hash');
    const urgent = await this.submit(URGENT);
    await this.follow(urgent, 'submitted');
    await this.follow(victim, 'saved');
    await this.follow(urgent, 'started');
    await urgent.begin(0);
    await this.showFleet();

    const leaver = await this.neighbourAwayFrom(home);
    this.narrator.chapter(
      `${leaver.role.label} finishes on the other board, and ${VICTIM.label} moves there`,
    );
    await leaver.finish();
    await leaver.session.close();
    await this.follow(leaver, 'succeeded');
    await this.follow(victim, 'resumed');
    await this.showFleet();
  }

  private async checkAnswers(): Promise<void> {
    this.narrator.chapter('Let them finish, and check each answer against software');
    const checks = this.workloads.map(async (workload) => {
      if ((await this.jobOf(workload)).state !== 'succeeded') await workload.finish();
      await workload.session.close();
      this.narrator.check(workload.role.label, workload.right, workload.answer);
    });
    await Promise.all(checks);
    const wrong = this.workloads.filter(({ right }) => !right).map(({ role }) => role.label);
    if (wrong.length > 0) {
      throw new HotseatError(
        'internal',
        `${wrong.join(', ')} gave a wrong answer. Please report this.`,
      );
    }
  }

  /** The one in the last slot of the other board, so that the slot differs as well. */
  private async neighbourAwayFrom(home: Job): Promise<Workload> {
    const away = (await this.admin.listBoards()).find(({ name }) => name !== home.board);
    const slot = away?.slots.findLast(({ name }) => name !== home.slot);
    const neighbour = this.workloads.find(({ session }) => session.id === slot?.jobId);
    if (neighbour) return neighbour;
    throw new HotseatError(
      'unavailable',
      'the second board has lost its jobs. Run the demo again.',
    );
  }

  private async submit(role: Role): Promise<Workload> {
    const workload = await Workload.submit(this.client, role);
    this.workloads.push(workload);
    return workload;
  }

  private jobOf({ session }: Workload): Promise<Job> {
    return this.client.getJob(session.id);
  }

  /** Tells a job's events as they happen, up to one of the kind `last`. */
  private async follow(workload: Workload, last: string, only?: string[]): Promise<void> {
    const { session, role } = workload;
    for await (const event of this.client.events(session.id, { after: this.told.get(workload) })) {
      this.told.set(workload, event.sequence);
      if (only?.includes(event.kind) ?? true) this.narrator.event(role.label, event);
      if (event.kind === last) return;
    }
    const { reason } = await this.jobOf(workload);
    throw new HotseatError('job-failed', `${role.label} ended early: ${reason ?? 'it was closed'}`);
  }

  private async showFleet(): Promise<void> {
    const labels = new Map(this.workloads.map(({ session, role }) => [session.id, role.label]));
    this.narrator.fleet(await this.admin.listBoards(), labels, [VICTIM.label]);
  }
}
