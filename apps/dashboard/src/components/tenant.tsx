/** Light enough for dark text in either theme. */
const PALETTE = [
  '#6cb2f5',
  '#f7a541',
  '#52c9a2',
  '#ee8fc0',
  '#b29cf5',
  '#e3d24b',
  '#f4877a',
  '#62d3e3',
];
const UNKNOWN_TENANT = '#adb5bd';

const assigned = new Map<string, string>();

/** A name picks its colour, but yields to a tenant already shown while any colour is left. */
export function tenantColour(tenant: string | null): string {
  if (tenant === null) return UNKNOWN_TENANT;
  let colour = assigned.get(tenant);
  if (colour) return colour;
  const hash = new TextEncoder().encode(tenant).reduce((sum, byte) => (sum * 31 + byte) % 65521, 0);
  const choices = PALETTE.map((_, step) => PALETTE[(hash + step) % PALETTE.length]);
  const taken = new Set(assigned.values());
  colour = choices.find((choice) => !taken.has(choice)) ?? choices[0];
  assigned.set(tenant, colour);
  return colour;
}

/** A tenant's name beside its colour. */
export function TenantName({ name }: { name: string }) {
  return (
    <span className="keyed">
      <span className="swatch" style={{ background: tenantColour(name) }} />
      {name}
    </span>
  );
}
