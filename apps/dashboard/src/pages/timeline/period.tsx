import { ActionIcon, Button, Group, SegmentedControl } from '@mantine/core';
import { IconChevronLeft, IconChevronRight } from '@tabler/icons-react';
import { formatDuration } from '../../components/index.js';
import { useUrlValue } from '../../components/url-filter.js';

const WINDOW_SECONDS = [10, 30, 60, 300, 900, 3600, 21_600];
const DEFAULT_WINDOW_SECONDS = 60;

/** The stretch of time on show. Without an `end`, it follows the present. */
export function usePeriod() {
  const [seconds, setSeconds] = useUrlValue('window');
  const [until, setUntil] = useUrlValue('until');
  const end = Date.parse(until ?? '');
  return {
    length: 1000 * (WINDOW_SECONDS.find((s) => s === Number(seconds)) ?? DEFAULT_WINDOW_SECONDS),
    end: Number.isNaN(end) ? undefined : end,
    setSeconds,
    setEnd: (at?: number) => setUntil(at === undefined ? '' : new Date(at).toISOString()),
  };
}

/** `now` is the control plane's clock. */
export function PeriodControls({ now }: { now: () => number }) {
  const { length, end, setSeconds, setEnd } = usePeriod();
  const shift = (by: number): void => {
    const at = (end ?? now()) + by;
    setEnd(at < now() ? at : undefined);
  };
  return (
    <Group justify="space-between" gap="xs">
      <SegmentedControl
        aria-label="Window"
        size="xs"
        styles={{ label: { padding: '4px 9px' } }}
        bd="1px solid var(--mantine-color-default-border)"
        p={2}
        value={String(length / 1000)}
        onChange={setSeconds}
        data={WINDOW_SECONDS.map((s) => ({ value: String(s), label: formatDuration(s * 1000) }))}
      />
      <Group gap={6}>
        <ActionIcon
          variant="default"
          size={30}
          aria-label="Earlier"
          onClick={() => shift(-length / 2)}
        >
          <IconChevronLeft aria-hidden size={16} />
        </ActionIcon>
        <Button
          variant={end === undefined ? 'default' : 'filled'}
          size="xs"
          w={84}
          onClick={() => setEnd(end === undefined ? now() : undefined)}
        >
          {end === undefined ? 'Pause' : 'Go live'}
        </Button>
        <ActionIcon
          variant="default"
          size={30}
          aria-label="Later"
          onClick={() => shift(length / 2)}
        >
          <IconChevronRight aria-hidden size={16} />
        </ActionIcon>
      </Group>
    </Group>
  );
}
