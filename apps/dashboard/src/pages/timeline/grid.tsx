import { clockTime } from './details.js';
import { AXIS_HEIGHT, BAR_HEIGHT, laneTop, placeKey, ticksOf, type Lane } from './layout.js';

export const GUTTER = 140;
const SLOT_NAME_WIDTH = 52;
const TICK_SPACING = 110;
const TICK_LABEL_MARGIN = 28;

interface Props {
  lanes: Lane[];
  from: number;
  to: number;
  x: (at: number) => number;
  height: number;
}

/** The time axis, and each slot's name and empty track. */
export function Grid({ lanes, from, to, x, height }: Props) {
  const right = x(to);
  return (
    <g aria-hidden>
      {lanes.map((lane) => {
        const top = lane.y - BAR_HEIGHT / 2;
        return (
          <g key={placeKey(lane)}>
            {lane.startsBoard && <path className="rule" d={`M0 ${laneTop(lane)}H${right}`} />}
            <foreignObject y={top} width={GUTTER - 10} height={BAR_HEIGHT}>
              <div className="lane-label" title={`${lane.board} ${lane.slot}`}>
                <b>{lane.startsBoard && lane.board}</b>
                <span style={{ maxWidth: SLOT_NAME_WIDTH }}>{lane.slot}</span>
              </div>
            </foreignObject>
            <rect className="track" x={GUTTER} y={top} width={right - GUTTER} height={BAR_HEIGHT} />
          </g>
        );
      })}
      {ticksOf(from, to, Math.max(2, (right - GUTTER) / TICK_SPACING)).map((at) => (
        <g key={at}>
          <path className="rule" d={`M${x(at)} ${AXIS_HEIGHT - 5}V${height}`} />
          {x(at) < right - TICK_LABEL_MARGIN && (
            <text className="tick" x={x(at)} y={AXIS_HEIGHT - 12}>
              {clockTime(at)}
            </text>
          )}
        </g>
      ))}
    </g>
  );
}
