import { tenantColour } from '../../components/index.js';
import { BAR_HEIGHT, type Segment } from './layout.js';

export const KIND_NAMES: Record<Segment['kind'], string> = {
  run: 'Run',
  load: 'Load',
  save: 'Save',
  restore: 'Restore',
  checkpoint: 'Checkpoint',
  clear: 'Clear',
};

/** State leaves a slot upwards, and enters it downwards. */
const GLYPHS: Partial<Record<Segment['kind'], string>> = {
  save: 'm0 -8 5 7h-10z',
  restore: 'm0 -1 5 -7h-10z',
  checkpoint: 'm0 -1 4 -4 -4 -4 -4 4z',
};

/** A save takes milliseconds, and would otherwise be too thin to see or to point at. */
const LEAST_WIDTH = 4;
const LABEL_PADDING = 8;
const LEAST_LABEL_WIDTH = 36;

interface MarkProps {
  segment: Pick<Segment, 'kind' | 'tenant' | 'jobName'>;
  left: number;
  right: number;
  y: number;
  height?: number;
}

export function Mark({ segment, left, right, y, height = BAR_HEIGHT }: MarkProps) {
  const { kind, tenant, jobName } = segment;
  const width = Math.max(right - left, LEAST_WIDTH);
  const [x, top] = [(left + right - width) / 2, y - height / 2];
  const glyph = GLYPHS[kind];
  const colour = kind === 'run' || kind === 'load' ? tenantColour(tenant) : undefined;
  return (
    <>
      <rect className={`bar ${kind}`} {...{ x, width, height }} y={top} rx={2} fill={colour} />
      {glyph && <path className={`glyph ${kind}`} d={`M${x + width / 2} ${top}${glyph}`} />}
      {kind === 'run' && width > LEAST_LABEL_WIDTH && (
        <foreignObject
          x={x + LABEL_PADDING}
          y={top}
          width={width - 1.5 * LABEL_PADDING}
          height={height}
        >
          <div className="bar-label">
            {jobName && <b>{jobName}</b>} {tenant}
          </div>
        </foreignObject>
      )}
    </>
  );
}

interface Point {
  x: number;
  y: number;
}

const BEND = 34;

/** From the edge of one bar to the edge of the other; under the slot, if both ends are in one. */
export function Arrow({
  from,
  to,
  inset = BAR_HEIGHT / 2,
}: {
  from: Point;
  to: Point;
  inset?: number;
}) {
  const leaving = to.y >= from.y ? 1 : -1;
  const arriving = to.y > from.y ? -1 : 1;
  // Above a bar, it stops short of the save's or the restore's glyph.
  const edge = (y: number, side: number) => y + side * (inset + (side < 0 ? 9 : 1));
  const [start, end] = [edge(from.y, leaving), edge(to.y, arriving)];
  const tip = end + arriving * 6;
  const bend = from.y === to.y ? BEND / 3 : Math.min(BEND, Math.abs(tip - start) * 0.8);
  const curve = `M${from.x} ${start}C${from.x} ${start + leaving * bend} ${to.x} ${tip + arriving * bend} ${to.x} ${tip}`;
  return (
    <>
      <path className="arrow-halo" d={curve} />
      <path className="arrow-line" d={curve} />
      <circle className="arrow-end" cx={from.x} cy={start} r={2.5} />
      <path className="arrow-end" d={`M${to.x} ${end}l4 ${arriving * 7}h-8z`} />
    </>
  );
}
