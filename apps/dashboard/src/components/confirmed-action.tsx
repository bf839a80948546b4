import { Button, Group, Modal, Stack, Text, type ButtonProps } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { notifications } from '@mantine/notifications';
import { useMutation, useQueryClient } from '@tanstack/react-query';
import type { ReactNode } from 'react';
import { Failure } from './states.js';

/** A change to the service. On success it announces `done`, and refreshes what is on screen. */
export function useAction<Result, Input = void>(
  run: (input: Input) => Promise<Result>,
  done?: string,
) {
  const queries = useQueryClient();
  return useMutation({
    mutationFn: run,
    onSuccess() {
      if (done) notifications.show({ message: done, role: 'status', withCloseButton: false });
      void queries.invalidateQueries();
    },
  });
}

interface Props {
  /** The verb, on both buttons: "Drain". */
  label: string;
  /** "Drain board-1?" Without its question mark, it also names the button to screen readers. */
  title: string;
  /** What will happen, and any fields. */
  children: ReactNode;
  run: () => Promise<unknown>;
  /** "board-1 is draining." */
  done: string;
  danger?: boolean;
  button?: ButtonProps;
}

/** A button that asks first. A refusal is shown in the dialog, which stays open. */
export function ConfirmedAction({ label, title, children, run, done, danger, button }: Props) {
  const action = useAction(run, done);
  const [opened, { open, close }] = useDisclosure(false, { onOpen: action.reset });
  return (
    <>
      <Button
        variant="default"
        size="xs"
        aria-label={title.replace(/\?$/, '')}
        {...button}
        onClick={open}
      >
        {label}
      </Button>
      <Modal opened={opened} onClose={close} title={title}>
        <form
          onSubmit={(event) => {
            event.preventDefault();
            action.mutate(undefined, { onSuccess: close });
          }}
        >
          <Stack>
            <Text component="div" size="sm">
              {children}
            </Text>
            {action.error && <Failure error={action.error} />}
            <Group justify="flex-end" gap="xs">
              <Button variant="default" onClick={close}>
                Go back
              </Button>
              <Button type="submit" color={danger ? 'red' : undefined} loading={action.isPending}>
                {label}
              </Button>
            </Group>
          </Stack>
        </form>
      </Modal>
    </>
  );
}
