import { SimpleGrid, Stack, Title } from '@mantine/core';
import type { ReactNode } from 'react';
import type { Schemas } from '../../api/index.js';
import {
  counted,
  DataTable,
  Facts,
  formatDuration,
  Section,
  StateBadge,
  TextLink,
  Time,
} from '../../components/index.js';

type Pool = Schemas['Pool'];

const seconds = (value: number): string => (value === 0 ? '0 s' : formatDuration(value * 1000));

const statusOf = ({ status }: Pool): Record<string, ReactNode> => ({
  'Boards online': status.onlineBoards,
  'Boards added': status.managedBoards.length,
  'Free slots': `${status.freeSlots} of ${status.slots}`,
  Backlog: counted(status.backlog, 'job'),
  'Longest wait': status.backlog > 0 ? seconds(status.longestWaitSeconds) : null,
  Observed: <Time at={status.observedAt} />,
});

const settingsOf = ({ settings }: Pool): Record<string, ReactNode> => ({
  Provider: settings.provider,
  'Boards to add': `${settings.minBoards} to ${settings.maxBoards}`,
  Headroom:
    settings.headroomSlots > 0
      ? `${counted(settings.headroomSlots, 'slot')} for priority ≥ ${settings.headroomPriority}`
      : 'None',
  'Grows after': seconds(settings.scaleUpAfterSeconds),
  'Shrinks after': seconds(settings.scaleDownAfterSeconds),
  Cooldown: seconds(settings.cooldownSeconds),
  'Board time-out': seconds(settings.boardTimeoutSeconds),
});

export function PoolCard({ pool }: { pool: Pool }) {
  const parts = { Status: statusOf(pool), Settings: settingsOf(pool) };
  return (
    <Section
      title={`Pool ${pool.name}`}
      description={
        pool.settings.dryRun && 'A dry run: decisions are logged, and nothing is changed.'
      }
      actions={
        <TextLink to="/fleet" query={{ pool: pool.name }} fz="sm">
          See its boards
        </TextLink>
      }
    >
      <Stack>
        <SimpleGrid cols={{ base: 1, md: 2 }} spacing="xl">
          {Object.entries(parts).map(([title, facts]) => (
            <div key={title}>
              <Title order={3} mb="xs">
                {title}
              </Title>
              <Facts facts={facts} />
            </div>
          ))}
        </SimpleGrid>
        <DataTable
          label={`Boards added to ${pool.name}`}
          rows={pool.status.managedBoards}
          rowKey={({ name }) => name}
          columns={[
            { header: 'Added board', cell: ({ name }) => name },
            { header: 'State', cell: ({ state }) => <StateBadge state={state} /> },
            { header: 'Since', cell: ({ since }) => <Time at={since} /> },
          ]}
          empty={null}
        />
      </Stack>
    </Section>
  );
}
