import { Progress } from '@mantine/core';

/** A bar that repeats the figures beside it, and so is hidden from screen readers. */
export function Meter({ share, color }: { share: number; color: string }) {
  return (
    <Progress.Root aria-hidden size="sm" miw={120}>
      <Progress.Section withAria={false} value={Math.min(share, 1) * 100} color={color} />
    </Progress.Root>
  );
}
