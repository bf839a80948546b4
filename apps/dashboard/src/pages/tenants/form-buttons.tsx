import { Button, Group } from '@mantine/core';

interface Props {
  label: string;
  pending: boolean;
  close: () => void;
}

export function FormButtons({ label, pending, close }: Props) {
  return (
    <Group justify="flex-end" gap="xs">
      <Button variant="default" onClick={close}>
        Go back
      </Button>
      <Button type="submit" loading={pending}>
        {label}
      </Button>
    </Group>
  );
}
