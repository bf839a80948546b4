import { Box, Checkbox, Flex, Text } from '@mantine/core';
import { useState } from 'react';
import { api, usePaged, type Schemas } from '../../api/index.js';
import {
  counted,
  DataTable,
  formatDuration,
  Loaded,
  Pager,
  Section,
  StateBadge,
  Time,
} from '../../components/index.js';
import { pageOf, placeOf } from './job.js';
import { aboutPhase, namesIn, totalOf, type Phase } from './phases.js';

type Operation = Schemas['Operation'];

const figureOf = ({ name, milliseconds }: Phase): string =>
  `${name} ${milliseconds < 0.05 ? '<0.1 ms' : formatDuration(milliseconds)}`;

const Swatch = ({ name }: { name: string }) => (
  <span className="swatch" style={{ background: aboutPhase(name).colour }} />
);

function Legend({ phases }: { phases: Phase[] }) {
  return (
    <Box component="ul" className="legend" aria-label="Phases" mb="sm">
      {namesIn(phases).map((name) => (
        <li key={name}>
          <span className="keyed">
            <Swatch name={name} />
            {name}
            <Text span inherit c="dimmed">
              {aboutPhase(name).meaning}
            </Text>
          </span>
        </li>
      ))}
    </Box>
  );
}

function Bar({ operation, longest }: { operation: Operation; longest?: number }) {
  const { phases, state, error, failures } = operation;
  const fullWidth = (longest ?? totalOf(phases)) || 1;
  return (
    <Box miw={320}>
      {state !== 'done' && <StateBadge state={state} />}
      {phases.length > 0 && (
        <Flex aria-hidden h={12} my={4}>
          {phases.map((phase, index) => (
            <Box
              key={index}
              title={figureOf(phase)}
              w={`${(100 * phase.milliseconds) / fullWidth}%`}
              bg={aboutPhase(phase.name).colour}
            />
          ))}
        </Flex>
      )}
      <Flex wrap="wrap" columnGap="sm" fz="xs" c="dimmed">
        {phases.map((phase, index) => (
          <span key={index}>{figureOf(phase)}</span>
        ))}
      </Flex>
      {error && (
        <Text size="xs" c="var(--mantine-color-error)">
          {counted(failures, 'failure')}: {error}
        </Text>
      )}
    </Box>
  );
}

function Bars({ operations, oneScale }: { operations: Operation[]; oneScale: boolean }) {
  const longest = oneScale
    ? Math.max(...operations.map(({ phases }) => totalOf(phases)))
    : undefined;
  const timed = operations.flatMap(({ phases }) => phases);
  return (
    <>
      {timed.length > 0 && <Legend phases={timed} />}
      <DataTable
        label="Phases of each switch"
        rows={operations}
        rowKey={({ id }) => id}
        columns={[
          { header: 'Kind', cell: ({ kind }) => kind },
          {
            header: 'Slot',
            cell: (operation) => (
              <Text inherit truncate>
                {placeOf(operation)}
              </Text>
            ),
          },
          { header: 'Began', cell: ({ createdAt }) => <Time at={createdAt} /> },
          {
            header: 'Total',
            align: 'right',
            cell: ({ phases }) => (
              <Text inherit truncate>
                {phases.length > 0 ? formatDuration(totalOf(phases)) : '–'}
              </Text>
            ),
          },
          {
            header: 'Phases',
            cell: (operation) => <Bar operation={operation} longest={longest} />,
          },
        ]}
        empty={
          <Text size="sm" c="dimmed">
            None is recorded.
          </Text>
        }
      />
    </>
  );
}

export function Switches({ id }: { id: string }) {
  // Off at first, because one slow load would squeeze every other bar to a sliver.
  const [oneScale, setOneScale] = useState(false);
  const paged = usePaged(['job-operations', id], (pageToken) =>
    api.GET('/api/v1/jobs/{id}/operations', pageOf(id, pageToken, 15)),
  );
  return (
    <Section
      title="Switches"
      description="Each load, save and restore as the board’s agent timed it, oldest first."
      actions={
        <Checkbox
          label="Draw to one scale"
          checked={oneScale}
          onChange={({ target }) => setOneScale(target.checked)}
        />
      }
    >
      <Loaded query={paged.query}>
        {({ items }) => <Bars operations={items} oneScale={oneScale} />}
      </Loaded>
      <Pager label="switches" paged={paged} />
    </Section>
  );
}
