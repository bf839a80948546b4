import { Badge, Code, Paper, Text } from '@mantine/core';
import { api, useIdentity, usePaged } from '../../api/index.js';
import {
  Empty,
  FilterBar,
  formatDuration,
  formatNumber,
  Page,
  PagedTable,
  StateBadge,
  TenantName,
  TextLink,
  Time,
  useIsFiltered,
  useUrlChoice,
  useUrlFilter,
  type Column,
} from '../../components/index.js';
import {
  designOf,
  ENDED,
  isWaiting,
  nameOf,
  neverRuns,
  placeOf,
  UNFINISHED,
  type Job,
} from './job.js';

const GROUPS = { unfinished: [...UNFINISHED], waiting: ['queued', 'suspended'] } satisfies Record<
  string,
  Job['state'][]
>;
const CHOICES = ['unfinished', 'waiting', ...UNFINISHED, ...ENDED] as const;

const statesOf = (choice: (typeof CHOICES)[number]): Job['state'][] =>
  choice === 'unfinished' || choice === 'waiting' ? GROUPS[choice] : [choice];

function Reason({ job }: { job: Job }) {
  return (
    <Text
      component="div"
      size="sm"
      c={neverRuns(job) ? undefined : 'dimmed'}
      lineClamp={4}
      miw={160}
      maw={380}
      title={job.reason ?? undefined}
    >
      {neverRuns(job) && (
        <Badge color="red" size="sm" tt="none" mr={6} title="It cannot run on the fleet as it is">
          never
        </Badge>
      )}
      {job.reason ?? '–'}
    </Text>
  );
}

const COLUMNS: Column<Job>[] = [
  {
    header: 'Job',
    cell: (job) => (
      <TextLink
        to={`/jobs/${job.id}`}
        title={job.name ?? job.id}
        display="block"
        maw={220}
        truncate
      >
        {nameOf(job)}
      </TextLink>
    ),
  },
  { header: 'State', cell: ({ state }) => <StateBadge state={state} /> },
  { header: 'Tenant', cell: ({ tenant }) => <TenantName name={tenant} /> },
  {
    header: 'Design',
    cell: (job) => (
      <Text inherit truncate maw={160}>
        {designOf(job)}
      </Text>
    ),
  },
  { header: 'Priority', align: 'right', cell: ({ priority }) => formatNumber(priority) },
  {
    header: 'Slot',
    cell: (job) => (
      <Text inherit truncate>
        {isWaiting(job) ? '–' : placeOf(job)}
      </Text>
    ),
  },
  { header: 'Reason', cell: (job) => <Reason job={job} /> },
  { header: 'Preempted', align: 'right', cell: ({ preemptions }) => formatNumber(preemptions) },
  {
    header: 'Run time',
    align: 'right',
    cell: ({ startedAt, runSeconds }) => (
      <Text inherit truncate>
        {startedAt ? formatDuration(runSeconds * 1000) : '–'}
      </Text>
    ),
  },
  { header: 'Submitted', cell: ({ submittedAt }) => <Time at={submittedAt} /> },
];

function NoJobs() {
  return useIsFiltered() ? (
    <Empty title="No job matches">
      The search takes part of a job’s name or id, or of its design’s name. The other filters take
      whole names.
    </Empty>
  ) : (
    <Empty title="No jobs yet">
      Submit one with <Code>hotseat job submit job.yaml</Code>, and it appears here.
    </Empty>
  );
}

export function JobsPage() {
  const { isAdmin } = useIdentity();
  const [search, searchField] = useUrlFilter('search', 'Search jobs');
  const [choice, stateField] = useUrlChoice('state', 'State', CHOICES);
  const [tenant, tenantField] = useUrlFilter('tenant', 'Tenant');
  const [design, designField] = useUrlFilter('design', 'Design');
  const [board, boardField] = useUrlFilter('board', 'Board');
  const query = { search, state: choice && statesOf(choice), tenant, design, board, pageSize: 25 };
  const paged = usePaged(['jobs', query], (pageToken) =>
    api.GET('/api/v1/jobs', { params: { query: { ...query, pageToken } } }),
  );
  return (
    <Page title="Jobs" description="Newest first. A job that waits says why.">
      <Paper withBorder p="md">
        <FilterBar>
          {searchField}
          {stateField}
          {isAdmin && tenantField}
          {designField}
          {boardField}
        </FilterBar>
        <PagedTable
          label="Jobs"
          paged={paged}
          columns={COLUMNS.filter(({ header }) => isAdmin || header !== 'Tenant')}
          rowKey={({ id }) => id}
          empty={<NoJobs />}
        />
      </Paper>
    </Page>
  );
}
