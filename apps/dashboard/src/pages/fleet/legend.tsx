import { Group } from '@mantine/core';
import type { Schemas } from '../../api/index.js';
import { tenantColour, TenantName } from '../../components/index.js';
import { FABRIC } from './floorplan.js';

const LOOKS = { switching: 'Loading or saving', free: 'Free', unusable: 'Out of use' };

export function Legend({ boards }: { boards: Schemas['Board'][] }) {
  const tenants = new Set(
    boards.flatMap(({ slots }) => slots.flatMap(({ tenant }) => tenant ?? [])),
  );
  return (
    <Group justify="space-between" gap="xs">
      <ul className="legend" aria-label="Key to slots">
        {[...tenants].sort().map((name) => (
          <li key={name}>
            <TenantName name={name} />
          </li>
        ))}
        {Object.entries(LOOKS).map(([look, label]) => (
          <li key={look} className="keyed">
            <span
              className="swatch"
              data-look={look}
              style={look === 'switching' ? { backgroundColor: tenantColour(null) } : undefined}
            />
            {label}
          </li>
        ))}
      </ul>
      <ul className="legend" aria-label="Key to columns">
        {Object.entries(FABRIC).map(([kind, label]) => (
          <li key={kind} className="keyed">
            <span className="swatch" data-fabric={kind} />
            {label}
          </li>
        ))}
      </ul>
    </Group>
  );
}
