import { Alert, Group } from '@mantine/core';
import { useParams } from 'react-router';
import { api, useApi } from '../../api/index.js';
import {
  Facts,
  formatDuration,
  formatNumber,
  Loaded,
  Page,
  Section,
  StateBadge,
  TenantName,
  TextLink,
  Time,
} from '../../components/index.js';
import { JobActions } from './actions.js';
import { History } from './history.js';
import {
  designOf,
  hasEnded,
  isWaiting,
  nameOf,
  neverRuns,
  pathOf,
  placeOf,
  type Job,
} from './job.js';
import { Results } from './results.js';
import { Snapshots } from './snapshots.js';
import { Switches } from './switches.js';

const ON_PREEMPT = {
  save: 'Is saved, and resumes',
  restart: 'Starts again',
  never: 'Keeps its slot',
};

function Reason({ job }: { job: Job }) {
  if (!job.reason) return null;
  const [color, title] = neverRuns(job)
    ? ['red', 'It can never run on the fleet as it is']
    : hasEnded(job)
      ? [job.state === 'failed' ? 'red' : 'gray', 'Why it ended']
      : ['yellow', isWaiting(job) ? 'Why it waits' : 'What is happening'];
  return (
    <Alert role="status" color={color} title={title}>
      {job.reason}
    </Alert>
  );
}

function Summary({ job }: { job: Job }) {
  const { tenant, board, timeoutSeconds } = job;
  const limit = timeoutSeconds ? ` of ${formatDuration(timeoutSeconds * 1000)} allowed` : '';
  const place = board && (
    <TextLink to="/timeline" query={{ board }}>
      {placeOf(job)}
    </TextLink>
  );
  return (
    <Section title="Summary">
      <Facts
        facts={{
          Tenant: <TenantName name={tenant} />,
          Design: (
            <TextLink to="/designs" query={{ open: `${tenant}/${job.designDigest}` }}>
              {designOf(job)}
            </TextLink>
          ),
          [isWaiting(job) || hasEnded(job) ? 'Last slot' : 'Slot']: place,
          Priority: formatNumber(job.priority),
          'If preempted': ON_PREEMPT[job.onPreempt],
          Submitted: <Time at={job.submittedAt} />,
          Started: <Time at={job.startedAt} />,
          Ended: <Time at={job.finishedAt} />,
          'Run time': (job.startedAt ? formatDuration(job.runSeconds * 1000) : '0 s') + limit,
          [hasEnded(job) ? 'Cycles' : 'Cycles at last save']: formatNumber(job.cycles),
          'Times preempted': formatNumber(job.preemptions),
          'Times it lost work': formatNumber(job.rollbacks),
        }}
      />
    </Section>
  );
}

function Badges({ job }: { job: Job }) {
  const flags = hasEnded(job) ? [] : (['session', 'held', 'asleep', 'migrating'] as const);
  return (
    <Group gap="xs" mt={4}>
      <Group gap="xs" role="status" aria-label="State">
        <StateBadge state={job.state} />
        {flags.map((flag) => job[flag] && <StateBadge key={flag} state={flag} />)}
      </Group>
      <code>{job.id}</code>
    </Group>
  );
}

export function JobPage() {
  const { id = '' } = useParams();
  const query = useApi(['job', id], () => api.GET('/api/v1/jobs/{id}', pathOf(id)));
  const { data } = query;
  return (
    <Page
      key={id}
      title={data ? nameOf(data) : 'Job'}
      description={data && <Badges job={data} />}
      actions={data && <JobActions job={data} />}
    >
      <Loaded query={query}>
        {(job) => (
          <>
            <Reason job={job} />
            <Summary job={job} />
            <Results job={job} />
            <Switches id={id} />
            <Snapshots id={id} />
            <History id={id} />
          </>
        )}
      </Loaded>
    </Page>
  );
}
