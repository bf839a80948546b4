import { Group, NumberInput } from '@mantine/core';
import { useState } from 'react';
import { api, type Schemas } from '../../api/index.js';
import { ConfirmedAction } from '../../components/index.js';

const DEFAULT_DEADLINE_MINUTES = 60;

export function BoardActions({ board: { name, cordoned, slots } }: { board: Schemas['Board'] }) {
  const [minutes, setMinutes] = useState<number | string>(DEFAULT_DEADLINE_MINUTES);
  const params = { path: { name } };
  const body = { deadlineSeconds: Math.round(Number(minutes) * 60) };
  const quarantined = slots.some((slot) => slot.quarantinedUntil);
  return (
    <Group gap={6} wrap="nowrap">
      {cordoned || quarantined ? (
        <ConfirmedAction
          label="Uncordon"
          title={`Uncordon ${name}?`}
          run={() => api.POST('/api/v1/boards/{name}/uncordon', { params })}
          done={`${name} takes jobs again.`}
        >
          It will take jobs again. This also ends a drain, and any quarantine of its slots.
        </ConfirmedAction>
      ) : (
        <ConfirmedAction
          label="Cordon"
          title={`Cordon ${name}?`}
          run={() => api.POST('/api/v1/boards/{name}/cordon', { params })}
          done={`${name} is cordoned.`}
        >
          It will take no new jobs. Those on it run on.
        </ConfirmedAction>
      )}
      <ConfirmedAction
        label="Drain"
        title={`Drain ${name}?`}
        danger
        run={() => api.POST('/api/v1/boards/{name}/drain', { params, body })}
        done={`${name} is draining.`}
      >
        It will take no new jobs. Jobs that allow it are saved now, and resume where there is room.
        <NumberInput
          mt="sm"
          label="Minutes for the others to finish"
          description="After that they are moved too, and some must start again."
          required
          withAsterisk={false}
          hideControls
          allowNegative={false}
          value={minutes}
          onChange={setMinutes}
        />
      </ConfirmedAction>
    </Group>
  );
}
