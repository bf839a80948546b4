import { Paper, Text } from '@mantine/core';
import { api, usePaged, type Schemas } from '../../api/index.js';
import {
  Empty,
  FilterBar,
  formatNumber,
  Page,
  PagedTable,
  shortId,
  StateBadge,
  TenantName,
  TextLink,
  Time,
  useIsFiltered,
  useUrlChoice,
  useUrlFilter,
  type Column,
} from '../../components/index.js';

type Entry = Schemas['AuditEntry'];

const HOUR_MS = 3_600_000;
const HOURS = { 'last hour': 1, 'last day': 24, 'last week': 7 * 24, 'last 30 days': 30 * 24 };
const PERIODS = Object.keys(HOURS) as (keyof typeof HOURS)[];

const startOf = (period: keyof typeof HOURS): string =>
  new Date(Date.now() - HOURS[period] * HOUR_MS).toISOString();

function actorOf({ role, actor }: Entry) {
  if (actor === null) return 'Unknown';
  if (role === 'tenant') return <TenantName name={actor} />;
  return (
    <Text inherit truncate maw={200}>
      {role === 'agent' ? `${actor} (agent)` : actor}
    </Text>
  );
}

function objectOf({ action, object, outcome }: Entry) {
  const isJob = object && action.endsWith('Job') && outcome === 'ok';
  return (
    <Text inherit truncate maw={320} title={object ?? undefined}>
      {isJob ? (
        <TextLink to={`/jobs/${encodeURIComponent(object)}`} ff="monospace">
          {shortId(object)}
        </TextLink>
      ) : (
        (object ?? '–')
      )}
    </Text>
  );
}

const COLUMNS: Column<Entry>[] = [
  { header: 'Time', cell: ({ at }) => <Time at={at} exact /> },
  { header: 'Actor', cell: actorOf },
  {
    header: 'Token',
    cell: ({ tokenId }) =>
      tokenId ? (
        <TextLink to="/audit" query={{ tokenId }} ff="monospace" title="Show only this token">
          {shortId(tokenId)}
        </TextLink>
      ) : (
        '–'
      ),
  },
  {
    header: 'Action',
    cell: ({ action, count }) => (count > 1 ? `${action} × ${formatNumber(count)}` : action),
  },
  { header: 'Object', cell: objectOf },
  {
    header: 'Outcome',
    cell: ({ outcome }) => (
      <StateBadge state={outcome} color={outcome === 'ok' ? 'green' : 'red'} />
    ),
  },
  {
    header: 'Detail',
    cell: ({ detail }) => (
      <Text inherit c="dimmed" miw={160} maw={360} style={{ overflowWrap: 'anywhere' }}>
        {detail ?? '–'}
      </Text>
    ),
  },
];

export function AuditPage() {
  const [actor, actorField] = useUrlFilter('actor', 'Actor');
  const [action, actionField] = useUrlFilter('action', 'Action');
  const [object, objectField] = useUrlFilter('object', 'Object');
  const [outcome, outcomeField] = useUrlFilter('outcome', 'Outcome');
  const [tokenId, tokenField] = useUrlFilter('tokenId', 'Token id');
  const [period, periodField] = useUrlChoice('period', 'Time', PERIODS);
  const filters = { actor, action, object, outcome, tokenId };
  const paged = usePaged(['audit', filters, period], (pageToken) =>
    api.GET('/api/v1/audit', {
      params: { query: { ...filters, from: period && startOf(period), pageToken, pageSize: 25 } },
    }),
  );
  const empty = useIsFiltered() ? (
    <Empty title="No entry matches">Each filter takes a whole value, such as SubmitJob.</Empty>
  ) : (
    <Empty title="Nothing has been recorded yet" />
  );
  return (
    <Page
      title="Audit"
      description="Each call that changes something, and each that lacked a role or a valid token. Newest first."
    >
      <Paper withBorder p="md">
        <FilterBar>
          {actorField}
          {actionField}
          {objectField}
          {outcomeField}
          {tokenField}
          {periodField}
        </FilterBar>
        <PagedTable
          label="Audit log"
          paged={paged}
          columns={COLUMNS}
          rowKey={({ id }) => id}
          empty={empty}
        />
      </Paper>
    </Page>
  );
}
