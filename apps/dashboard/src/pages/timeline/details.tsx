import { Paper, Text } from '@mantine/core';
import type { Schemas } from '../../api/index.js';
import { formatDuration, TenantName } from '../../components/index.js';
import { placeKey, type Segment } from './layout.js';
import { KIND_NAMES } from './marks.js';

const CLOCK = new Intl.DateTimeFormat(undefined, { timeStyle: 'medium', hourCycle: 'h23' });
export const clockTime = (at: number): string => CLOCK.format(at);

const titleOf = ({ kind, jobName, jobId }: Segment): string =>
  jobId ? `${KIND_NAMES[kind]} of ${jobName ?? jobId}` : KIND_NAMES[kind];

function linesOf(segment: Segment, { to: now, moves }: Schemas['Timeline']): string[] {
  const { board, slot, kind, jobId, from, to } = segment;
  const [start, end] = [Date.parse(from), Date.parse(to ?? now)];
  const touches = (stop: Schemas['Move']['to']): boolean =>
    placeKey(stop) === placeKey(segment) &&
    Date.parse(stop.at) >= start &&
    Date.parse(stop.at) <= end;
  const own = kind === 'save' || kind === 'restore' ? moves.filter((m) => m.jobId === jobId) : [];
  return [
    `on ${board} ${slot}`,
    `${formatDuration(end - start)}${to ? '' : ' so far'}, from ${clockTime(start)}`,
    ...own.filter((m) => touches(m.from)).map((m) => `resumed on ${m.to.board} ${m.to.slot}`),
    ...own.filter((m) => touches(m.to)).map((m) => `saved on ${m.from.board} ${m.from.slot}`),
  ];
}

/** What `Details` shows, for a screen reader. */
export const describe = (segment: Segment, timeline: Schemas['Timeline']): string =>
  [titleOf(segment), segment.tenant, ...linesOf(segment, timeline)].filter(Boolean).join(', ');

export const DETAILS_WIDTH = 250;

interface Props {
  segment: Segment;
  timeline: Schemas['Timeline'];
  left: number;
  top: number;
}

export function Details({ segment, timeline, left, top }: Props) {
  return (
    <Paper
      className="details"
      role="tooltip"
      withBorder
      shadow="md"
      p="xs"
      w={DETAILS_WIDTH}
      {...{ left, top }}
    >
      <Text size="sm" fw={600}>
        {titleOf(segment)}
      </Text>
      {segment.tenant && (
        <Text size="xs">
          <TenantName name={segment.tenant} />
        </Text>
      )}
      {linesOf(segment, timeline).map((line) => (
        <Text key={line} size="xs" c="dimmed">
          {line}
        </Text>
      ))}
    </Paper>
  );
}
