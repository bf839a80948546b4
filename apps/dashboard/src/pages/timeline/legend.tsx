import { Group } from '@mantine/core';
import { TenantName } from '../../components/index.js';
import type { Segment } from './layout.js';
import { KIND_NAMES, Mark } from './marks.js';

const KINDS = Object.keys(KIND_NAMES) as Segment['kind'][];

export function Legend({ segments }: { segments: Segment[] }) {
  const tenants = new Set(segments.flatMap(({ tenant }) => tenant ?? []));
  return (
    <Group justify="space-between" gap="xs" mb="sm">
      <ul className="legend" aria-label="Key to tenants">
        {[...tenants].sort().map((name) => (
          <li key={name}>
            <TenantName name={name} />
          </li>
        ))}
      </ul>
      <ul className="legend timeline" aria-label="Key to marks">
        {KINDS.map((kind) => {
          const half = ['run', 'load', 'clear'].includes(kind) ? 7 : 0;
          const segment = { kind, tenant: null, jobName: null };
          return (
            <li key={kind} className="keyed">
              <svg width={14} height={20} aria-hidden>
                <Mark
                  {...{ segment }}
                  left={7 - half}
                  right={7 + half}
                  y={half ? 10 : 14}
                  height={10}
                />
              </svg>
              {KIND_NAMES[kind]}
            </li>
          );
        })}
        <li className="keyed">
          <svg width={26} height={20} aria-hidden>
            <path className="arrow-line" d="M3 10h16" />
            <circle className="arrow-end" cx={3} cy={10} r={2.5} />
            <path className="arrow-end" d="m26 10-7 4v-8z" />
          </svg>
          Move
        </li>
      </ul>
    </Group>
  );
}
