import type { Schemas } from '../../api/index.js';

export type Segment = Schemas['Segment'];

export interface Place {
  board: string;
  slot: string;
}

export interface Lane extends Place {
  /** Its middle. */
  y: number;
  startsBoard: boolean;
  /** In order of time. */
  segments: Segment[];
}

export const AXIS_HEIGHT = 28;
export const LANE_HEIGHT = 48;
export const BAR_HEIGHT = 24;
const BOARD_GAP = 10;

export const placeKey = ({ board, slot }: Place): string => JSON.stringify([board, slot]);
export const segmentKey = (segment: Segment): string =>
  `${placeKey(segment)} ${segment.kind} ${segment.from}`;

const natural = new Intl.Collator('en', { numeric: true });

/** Each place once, with board-2 before board-10. */
export const distinctPlaces = (places: Place[]): Place[] =>
  [
    ...new Map(
      places.map(({ board, slot }) => [placeKey({ board, slot }), { board, slot }]),
    ).values(),
  ].sort((a, b) => natural.compare(a.board, b.board) || natural.compare(a.slot, b.slot));

export function lanesOf(places: Place[], segments: Segment[]): Lane[] {
  let y = AXIS_HEIGHT - LANE_HEIGHT / 2 - BOARD_GAP / 2;
  const lanes = new Map<string, Lane>();
  for (const [index, place] of places.entries()) {
    const startsBoard = index === 0 || places[index - 1].board !== place.board;
    y += LANE_HEIGHT + (startsBoard ? BOARD_GAP : 0);
    lanes.set(placeKey(place), { ...place, y, startsBoard, segments: [] });
  }
  for (const segment of segments.toSorted((a, b) => Date.parse(a.from) - Date.parse(b.from)))
    lanes.get(placeKey(segment))?.segments.push(segment);
  return [...lanes.values()];
}

export const laneTop = (lane: Lane): number =>
  lane.y - LANE_HEIGHT / 2 - (lane.startsBoard ? BOARD_GAP / 2 : 0);

const TICK_SECONDS = [1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 21_600];

/** Round times of day, at most about `most` of them. */
export function ticksOf(from: number, to: number, most: number): number[] {
  const step = 1000 * (TICK_SECONDS.find((s) => (to - from) / (1000 * s) <= most) ?? 86_400);
  const zone = new Date(from).getTimezoneOffset() * 60_000;
  const ticks = [];
  for (let at = Math.ceil((from - zone) / step) * step + zone; at <= to; at += step) ticks.push(at);
  return ticks;
}

/** Where an arrow key leads: along the slot, or to the nearest in time on the next busy slot. */
export function neighbourOf(lanes: Lane[], current: Segment, key: string): Segment | undefined {
  const busy = lanes.filter(({ segments }) => segments.length > 0);
  const row = busy.findIndex(({ segments }) => segments.includes(current));
  const { segments } = busy[row];
  const along = (index: number) => (index < 0 ? undefined : segments.at(index));
  const distance = ({ from }: Segment) => Math.abs(Date.parse(from) - Date.parse(current.from));
  const across = (index: number) =>
    index < 0
      ? undefined
      : busy.at(index)?.segments.toSorted((a, b) => distance(a) - distance(b))[0];
  switch (key) {
    case 'ArrowLeft':
      return along(segments.indexOf(current) - 1);
    case 'ArrowRight':
      return along(segments.indexOf(current) + 1);
    case 'Home':
      return segments[0];
    case 'End':
      return segments.at(-1);
    case 'ArrowUp':
      return across(row - 1);
    case 'ArrowDown':
      return across(row + 1);
    default:
      return undefined;
  }
}
