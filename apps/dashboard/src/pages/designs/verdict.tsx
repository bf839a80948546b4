import type { Schemas } from '../../api/index.js';
import { StateBadge } from '../../components/index.js';

export function Verdict({ design }: { design: Schemas['Design'] }) {
  return design.preemptible ? (
    <StateBadge state="preemptible" color="green" />
  ) : (
    <StateBadge state="cannot be saved" color="orange" />
  );
}
