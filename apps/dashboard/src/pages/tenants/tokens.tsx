import { Checkbox } from '@mantine/core';
import { api, useIdentity, usePaged, type Schemas } from '../../api/index.js';
import {
  ConfirmedAction,
  Empty,
  FilterBar,
  PagedTable,
  Section,
  shortId,
  StateBadge,
  TenantName,
  TextLink,
  Time,
  useIsFiltered,
  useUrlChoice,
  useUrlFilter,
  useUrlValue,
  type Column,
} from '../../components/index.js';
import { IssueToken } from './issue-token.js';

type Token = Schemas['Token'];

const ROLES = ['tenant', 'agent', 'admin'] as const;

const CONSEQUENCES = {
  tenant: 'The tenant’s jobs go on.',
  agent: 'Its board loses its lease, and so its jobs.',
  admin: '',
};

function stateOf({ revokedAt, expiresAt }: Token): string {
  if (revokedAt) return 'revoked';
  return expiresAt && Date.parse(expiresAt) <= Date.now() ? 'expired' : 'active';
}

function Revoke({ token }: { token: Token }) {
  const { id, role, holder, label } = token;
  const own = useIdentity().tokenId === id;
  return (
    <ConfirmedAction
      label="Revoke"
      title={`Revoke token ${label ?? shortId(id)} of ${holder ?? 'an admin'}?`}
      done="The token is revoked."
      danger
      button={{ disabled: stateOf(token) !== 'active' }}
      run={() => api.DELETE('/api/v1/tokens/{id}', { params: { path: { id } } })}
    >
      It stops working within two seconds, and cannot be brought back. {CONSEQUENCES[role]}
      {own && <b>You are signed in with this token, and will be signed out.</b>}
    </ConfirmedAction>
  );
}

const COLUMNS: Column<Token>[] = [
  {
    header: 'Token',
    cell: ({ id }) => (
      <TextLink to="/audit" query={{ tokenId: id }} ff="monospace" title="See what it has done">
        {shortId(id)}
      </TextLink>
    ),
  },
  { header: 'Role', cell: ({ role }) => role },
  {
    header: 'Holder',
    cell: ({ role, holder }) =>
      role === 'tenant' && holder ? <TenantName name={holder} /> : (holder ?? '–'),
  },
  { header: 'Label', cell: ({ label }) => label ?? '–' },
  { header: 'State', cell: (token) => <StateBadge state={stateOf(token)} /> },
  { header: 'Issued', cell: ({ createdAt }) => <Time at={createdAt} /> },
  { header: 'Last used', cell: ({ lastUsedAt }) => <Time at={lastUsedAt} /> },
  { header: 'Expires', cell: ({ expiresAt }) => (expiresAt ? <Time at={expiresAt} /> : 'Never') },
  { header: 'Actions', align: 'right', cell: (token) => <Revoke token={token} /> },
];

export function Tokens() {
  const [role, roleField] = useUrlChoice('role', 'Role', ROLES);
  const [holder, holderField] = useUrlFilter('holder', 'Holder');
  const [ended, setEnded] = useUrlValue('ended');
  const filtered = useIsFiltered();
  const query = { role, holder, includeEnded: Boolean(ended), pageSize: 25 };
  const paged = usePaged(['tokens', query], (pageToken) =>
    api.GET('/api/v1/tokens', { params: { query: { ...query, pageToken } } }),
  );
  return (
    <Section title="Tokens" actions={<IssueToken />}>
      <FilterBar>
        {holderField}
        {roleField}
        <Checkbox
          label="Show expired and revoked"
          checked={query.includeEnded}
          onChange={({ target }) => setEnded(target.checked ? 'true' : '')}
        />
      </FilterBar>
      <PagedTable
        label="List of tokens"
        paged={paged}
        columns={COLUMNS}
        rowKey={({ id }) => id}
        empty={<Empty title={filtered ? 'No token matches' : 'No tokens yet'} />}
      />
    </Section>
  );
}
