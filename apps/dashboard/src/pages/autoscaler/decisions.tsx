import { Text } from '@mantine/core';
import { api, usePaged, type Schemas } from '../../api/index.js';
import {
  Empty,
  PagedTable,
  Section,
  StateBadge,
  Time,
  useUrlFilter,
  type Column,
} from '../../components/index.js';

type Decision = Schemas['Decision'];

const ACTIONS_BY_COLOUR = Object.entries({
  green: ['add', 'start', 'ready'],
  orange: ['drain', 'remove', 'stop'],
  grape: ['preempt', 'free'],
  yellow: ['wait'],
  red: ['fail', 'give-up'],
});

function Action({ action, dryRun }: Decision) {
  const color = ACTIONS_BY_COLOUR.find(([, actions]) => actions.includes(action))?.[0] ?? 'gray';
  return <StateBadge state={dryRun ? `would ${action}` : action} color={color} />;
}

const COLUMNS: Column<Decision>[] = [
  { header: 'Time', cell: ({ at }) => <Time at={at} exact /> },
  { header: 'Pool', cell: ({ pool }) => pool ?? 'Every pool' },
  { header: 'Action', cell: (decision) => <Action {...decision} /> },
  {
    header: 'Board',
    cell: ({ board }) => (
      <Text inherit truncate>
        {board ?? '–'}
      </Text>
    ),
  },
  {
    header: 'Reason',
    cell: ({ reason }) => (
      <Text inherit miw={240} style={{ overflowWrap: 'anywhere' }}>
        {reason}
      </Text>
    ),
  },
];

export function Decisions() {
  const [pool, poolField] = useUrlFilter('pool', 'Pool');
  const paged = usePaged(['decisions', pool], (pageToken) =>
    api.GET('/api/v1/autoscaler/decisions', {
      params: { query: { pool, pageToken, pageSize: 25 } },
    }),
  );
  return (
    <Section
      title="Decisions"
      description="Newest first. One that stands from pass to pass is logged once."
      actions={poolField}
    >
      <PagedTable
        label="List of decisions"
        paged={paged}
        columns={COLUMNS}
        rowKey={({ id }) => id}
        empty={<Empty title={pool ? 'No decisions about that pool' : 'No decisions yet'} />}
      />
    </Section>
  );
}
