import './timeline.css';
import { Button, Group, Paper, Text } from '@mantine/core';
import { keepPreviousData, useQuery } from '@tanstack/react-query';
import { useState } from 'react';
import { api, bodyOf, useApi, useIdentity, type Schemas } from '../../api/index.js';
import { Empty, Loaded, Page } from '../../components/index.js';
import { useUrlFilter } from '../../components/url-filter.js';
import { Chart } from './chart.js';
import { distinctPlaces, lanesOf, type Place } from './layout.js';
import { Legend } from './legend.js';
import { PeriodControls, usePeriod } from './period.js';

const SLOTS_AT_ONCE = 36;
/** Running bars grow although nothing happens: once a second, or by a 300th of a long window. */
const redrawInterval = (length: number): number => Math.max(1000, length / 300);

/** How far the control plane's clock is ahead of the browser's. */
let skew = 0;
const now = (): number => Date.now() + skew;
const iso = (at: number): string => new Date(at).toISOString();

interface Filter {
  board?: string;
  pool?: string;
}

async function fetchTimeline(filter: Filter, length: number, end?: number) {
  const get = (query: { from?: string; to?: string; limit?: number }) =>
    bodyOf(api.GET('/api/v1/timeline', { params: { query: { ...filter, ...query } } }));
  if (end !== undefined) return get({ from: iso(end - length), to: iso(end) });
  const timeline = await get({ from: iso(now() - length) });
  skew = Date.parse(timeline.to) - Date.now();
  return timeline;
}

/** Idle slots are drawn too, if the token may list them and they are few. */
function useAllSlots(filter: Filter): Place[] {
  const { isAdmin } = useIdentity();
  const query = { ...filter, pageSize: SLOTS_AT_ONCE };
  const { data } = useApi(['slots', query], () => api.GET('/api/v1/slots', { params: { query } }), {
    enabled: isAdmin,
  });
  if (!data || data.nextPageToken) return [];
  return data.items.map(({ board, name }) => ({ board, slot: name }));
}

function Picture({ timeline, slots }: { timeline: Schemas['Timeline']; slots: Place[] }) {
  const [most, setMost] = useState(SLOTS_AT_ONCE);
  if (timeline.segments.length === 0) {
    return (
      <Empty title="Nothing ran in this period">Choose a longer window, or submit a job.</Empty>
    );
  }
  const places = distinctPlaces([...slots, ...timeline.segments]);
  const lanes = lanesOf(places.slice(0, most), timeline.segments);
  return (
    <>
      <Legend segments={lanes.flatMap(({ segments }) => segments)} />
      <Chart timeline={timeline} lanes={lanes} />
      {timeline.truncated && (
        <Text size="sm" mt="xs">
          The oldest operations are left out. Choose a shorter window, a board or a pool.
        </Text>
      )}
      {places.length > most && (
        <Group justify="center" mt="xs">
          <Button variant="default" size="xs" onClick={() => setMost(most + SLOTS_AT_ONCE)}>
            Show more of {places.length} slots
          </Button>
        </Group>
      )}
    </>
  );
}

export function TimelinePage() {
  const [board, boardField] = useUrlFilter('board', 'Board');
  const [pool, poolField] = useUrlFilter('pool', 'Pool');
  const { length, end } = usePeriod();
  const slots = useAllSlots({ board, pool });
  const query = useQuery({
    queryKey: ['timeline', { board, pool, length, end }],
    queryFn: () => fetchTimeline({ board, pool }, length, end),
    placeholderData: keepPreviousData,
    refetchInterval: end === undefined && redrawInterval(length),
    staleTime: end === undefined ? 0 : 'static',
  });
  return (
    <Page
      title="Timeline"
      description="What each slot did. An arrow follows a job from its save to its restore."
      actions={
        <>
          {boardField}
          {poolField}
        </>
      }
    >
      <PeriodControls now={now} />
      <Paper withBorder p="md">
        <Loaded query={query}>{(timeline) => <Picture timeline={timeline} slots={slots} />}</Loaded>
      </Paper>
      <Text size="xs" c="dimmed">
        Point at a mark, or Tab to the chart and use the arrow keys. Enter opens the job. Operations
        too short to see are drawn wider than they were.
      </Text>
    </Page>
  );
}
