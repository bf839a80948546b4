/** Which boards a pool can do without. */
import { canRun } from './autoscale-demand.js';
import { isFree, type PoolFacts } from './autoscale-pool.js';
import type { ManagedBoardView } from './autoscale-types.js';
import type { SlotView } from './fleet.js';

/** Emptiest first; then those that were already unneeded, so that the choice is steady. */
export function cheapestToLose(facts: PoolFacts): ManagedBoardView[] {
  const busy = ({ name }: ManagedBoardView): number => facts.busySlotsOf(name).length;
  return facts
    .boardsIn('ready')
    .filter(({ name }) => facts.isOnline(name))
    .sort(
      (a, b) =>
        busy(a) - busy(b) ||
        (a.unneededSince ?? facts.now) - (b.unneededSince ?? facts.now) ||
        b.since - a.since ||
        (a.name < b.name ? -1 : 1),
    );
}

/** Where the board's jobs could go without losing work; undefined if one of them could not. */
function destinations(facts: PoolFacts, board: string, spare: SlotView[]): SlotView[] | undefined {
  const taken: SlotView[] = [];
  for (const slot of facts.busySlotsOf(board)) {
    const job = facts.jobIn(slot);
    if (job?.onPreempt !== 'save') return undefined;
    const place = spare.find((other) => !taken.includes(other) && canRun(job, other));
    if (!place) return undefined;
    taken.push(place);
  }
  return taken;
}

/** Boards that could all go together, with a slot for each job and the headroom still free. */
export function unneededBoards(facts: PoolFacts): string[] {
  const unneeded: string[] = [];
  const receiving = new Set<string>();
  const most = facts.boardsIn('ready').length - facts.pool.minBoards;
  const leaving = facts.boardsIn('draining').flatMap(({ name }) => facts.busySlotsOf(name));
  const keep = facts.slotsToKeep + leaving.length;
  const isWanted = (slot: SlotView): boolean => facts.backlog.some((job) => canRun(job, slot));
  let spare = facts.open.filter(isFree);
  for (const { name } of cheapestToLose(facts)) {
    if (unneeded.length >= most) break;
    // A board that an operator cordoned is being worked on.
    if (receiving.has(name) || facts.slotsOf(name).some((s) => s.cordoned || isWanted(s))) continue;
    const elsewhere = spare.filter(({ board }) => board !== name);
    const taken = destinations(facts, name, elsewhere);
    if (!taken || elsewhere.length - taken.length < keep) continue;
    spare = elsewhere.filter((slot) => !taken.includes(slot));
    for (const { board } of taken) receiving.add(board);
    unneeded.push(name);
  }
  return unneeded;
}
