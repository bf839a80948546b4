import { Skeleton } from '@mantine/core';
import { memo, type CSSProperties } from 'react';
import { api, useApi, type Schemas } from '../../api/index.js';
import { Failure, tenantColour } from '../../components/index.js';
import { blocksOf } from './geometry.js';

type Shell = Schemas['Shell'];
type Slot = Schemas['Slot'];

export const FABRIC = {
  logic: 'Logic',
  memory: 'Block RAM',
  dsp: 'DSP',
  edge: 'I/O and clocks',
  hard: 'Hard block',
};

function fabricOf({ kind, hidden }: Shell['rows'][0]['columns'][0]): keyof typeof FABRIC {
  if (hidden) return 'hard';
  if (kind.startsWith('clb')) return 'logic';
  if (kind.startsWith('bram')) return 'memory';
  return kind === 'dsp' ? 'dsp' : 'edge';
}

const widthOf = ({ rows }: Shell): number => Math.max(...rows.map((row) => row.columns.length));
/** A part with more columns than this gets a card of double width. */
const MOST_NARROW_COLUMNS = 50;
const COLUMN_GAP = 0.18;
const ROW_GAP = 0.012;

/** One path for each kind of column, so that a board costs five elements and not hundreds. */
const Fabric = memo(function Fabric({ shell }: { shell: Shell }) {
  const height = shell.rows.length;
  const gap = ROW_GAP * height;
  const paths = new Map<string, string>();
  for (const row of shell.rows) {
    for (const column of row.columns) {
      const kind = fabricOf(column);
      const inset = kind === 'hard' ? -0.02 : COLUMN_GAP / 2;
      const [x, y, across] = [column.index + inset, height - 1 - row.index, 1 - 2 * inset];
      const cell = `M${x} ${y + gap / 2}h${across}v${1 - gap}h${-across}z`;
      paths.set(kind, (paths.get(kind) ?? '') + cell);
    }
  }
  return (
    <svg viewBox={`0 0 ${widthOf(shell)} ${height}`} preserveAspectRatio="none">
      {[...paths].map(([kind, path]) => (
        <path key={kind} d={path} data-fabric={kind} />
      ))}
    </svg>
  );
});

export type Look = 'running' | 'switching' | 'free' | 'unusable';

export function lookOf({ state, quarantinedUntil }: Slot): Look {
  if (state === 'offline') return 'unusable';
  if (state === 'free') return quarantinedUntil ? 'unusable' : 'free';
  return state === 'running' ? 'running' : 'switching';
}

const percent = (part: number, whole: number): string => `${(100 * part) / whole}%`;

function SlotBlocks({ shell, slot }: { shell: Shell; slot: Slot }) {
  const [width, height] = [widthOf(shell), shell.rows.length];
  const cells = shell.slots.find(({ name }) => name === slot.name)?.columns ?? [];
  const look = lookOf(slot);
  const inUse = look === 'running' || look === 'switching';
  return blocksOf(cells).map(({ row, column, rows, columns }) => {
    const style: CSSProperties = {
      left: percent(column, width),
      width: percent(columns, width),
      bottom: percent(row, height),
      height: percent(rows, height),
      backgroundColor: inUse ? tenantColour(slot.tenant) : undefined,
    };
    return (
      <div
        key={`${row}/${column}`}
        className="slot"
        data-look={look}
        style={style}
        title={[slot.name, slot.state, slot.tenant, slot.jobName].filter(Boolean).join(' · ')}
      >
        <div className="slot-label">
          <b>{slot.name}</b>
          <span>{slot.tenant ?? slot.state}</span>
        </div>
      </div>
    );
  });
}

export function Floorplan({ board }: { board: Schemas['Board'] }) {
  const digest = board.shellDigest;
  const query = useApi(
    ['shell', digest],
    () => api.GET('/api/v1/shells/{digest}', { params: { path: { digest } } }),
    { fixed: true },
  );
  const shell = query.data;
  if (query.error) return <Failure error={query.error} retry={() => void query.refetch()} />;
  if (!shell) return <Skeleton className="floorplan" />;
  const size = `${shell.rows.length} rows of ${widthOf(shell)} columns`;
  return (
    <div className="floorplan" role="img" aria-label={`Floorplan of ${board.name}: ${size}`}>
      <div className="die" data-wide={widthOf(shell) > MOST_NARROW_COLUMNS}>
        <Fabric shell={shell} />
        {board.slots.map((slot) => (
          <SlotBlocks key={slot.name} shell={shell} slot={slot} />
        ))}
      </div>
    </div>
  );
}
