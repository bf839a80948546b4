import { useElementSize } from '@mantine/hooks';
import { useState, type KeyboardEvent } from 'react';
import { useNavigate } from 'react-router';
import type { Schemas } from '../../api/index.js';
import { describe, Details, DETAILS_WIDTH } from './details.js';
import { Grid, GUTTER } from './grid.js';
import { LANE_HEIGHT, neighbourOf, placeKey, segmentKey } from './layout.js';
import type { Lane, Segment } from './layout.js';
import { Arrow, Mark } from './marks.js';

const LEAST_CHART_WIDTH = 320;
const RIGHT_MARGIN = 6;

/** Runs go underneath, so that the short operations at their ends stay in sight. */
const LAYERS = { run: 0, clear: 1, load: 1, checkpoint: 2, restore: 2, save: 2 };

/** A save's arrow leaves to the right, so its details keep to the left. */
const detailsLeft = ({
  segment,
  left,
  right,
}: {
  segment: Segment;
  left: number;
  right: number;
}) => (segment.kind === 'save' ? left - DETAILS_WIDTH - 8 : (left + right) / 2 + 8);

export function Chart({ timeline, lanes }: { timeline: Schemas['Timeline']; lanes: Lane[] }) {
  const { ref, width: available } = useElementSize<HTMLDivElement>();
  const navigate = useNavigate();
  const [pointedKey, setPointedKey] = useState<string>();
  const [focusedKey, setFocusedKey] = useState<string>();

  const width = Math.max(available, LEAST_CHART_WIDTH);
  const height = (lanes.at(-1)?.y ?? 0) + LANE_HEIGHT / 2 + 6;
  const [from, to] = [Date.parse(timeline.from), Date.parse(timeline.to)];
  const x = (at: number): number =>
    GUTTER + (width - GUTTER - RIGHT_MARGIN) * Math.min(1, Math.max(0, (at - from) / (to - from)));
  const marks = lanes
    .flatMap(({ segments, y }) =>
      segments.map((segment) => ({
        key: segmentKey(segment),
        segment,
        y,
        left: x(Date.parse(segment.from)),
        right: x(Date.parse(segment.to ?? timeline.to)),
      })),
    )
    .sort((a, b) => LAYERS[a.segment.kind] - LAYERS[b.segment.kind]);
  const pointed = marks.find(({ key }) => key === pointedKey);
  const tabStop = marks.find(({ key }) => key === focusedKey) ?? marks.at(0);
  const faded = (jobId: string | null): true | undefined =>
    pointed && pointed.segment.jobId !== jobId ? true : undefined;

  const middles = new Map(lanes.map((lane) => [placeKey(lane), lane.y]));
  const pointOf = (stop: Schemas['Move']['to']) => {
    const [y, at] = [middles.get(placeKey(stop)), Date.parse(stop.at)];
    return y === undefined || at < from ? undefined : { x: x(at), y };
  };

  const open = ({ jobId }: Segment): void => {
    if (jobId) void navigate(`/jobs/${jobId}`);
  };
  const onKeyDown = (event: KeyboardEvent, segment: Segment): void => {
    if (event.key === 'Enter') open(segment);
    if (event.key === 'Escape') setPointedKey(undefined);
    const next = event.altKey ? undefined : neighbourOf(lanes, segment, event.key);
    if (!next) return;
    event.preventDefault();
    const selector = `[data-key="${CSS.escape(segmentKey(next))}"]`;
    event.currentTarget.parentElement?.querySelector<SVGElement>(selector)?.focus();
  };

  return (
    <div ref={ref} className="timeline">
      <svg width={width} height={height} role="group" aria-label="Slots against time">
        <Grid {...{ lanes, from, to, x, height }} />
        {marks.map(({ key, ...mark }) => (
          <g
            key={key}
            className="mark"
            role="link"
            aria-label={describe(mark.segment, timeline)}
            tabIndex={key === tabStop?.key ? 0 : -1}
            data-key={key}
            data-faded={faded(mark.segment.jobId)}
            onPointerEnter={() => setPointedKey(key)}
            onPointerLeave={() => setPointedKey(undefined)}
            onFocus={() => {
              setFocusedKey(key);
              setPointedKey(key);
            }}
            onBlur={() => setPointedKey(undefined)}
            onClick={() => open(mark.segment)}
            onKeyDown={(event) => onKeyDown(event, mark.segment)}
          >
            <Mark {...mark} />
          </g>
        ))}
        {timeline.moves.map((move) => {
          const [start, end] = [pointOf(move.from), pointOf(move.to)];
          return (
            start &&
            end && (
              <g key={move.jobId + move.to.at} className="move" data-faded={faded(move.jobId)}>
                <Arrow from={start} to={end} />
              </g>
            )
          );
        })}
      </svg>
      {pointed && (
        <Details
          segment={pointed.segment}
          timeline={timeline}
          left={Math.max(0, Math.min(detailsLeft(pointed), width - DETAILS_WIDTH))}
          top={pointed.y + LANE_HEIGHT / 2 - 4}
        />
      )}
    </div>
  );
}
