import { Button, Modal } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { useState, type ReactNode } from 'react';
import { Copyable } from '../../components/index.js';

export interface SecretFormProps {
  reveal: (answer: { token: string }) => void;
  close: () => void;
}

interface Props {
  label: string;
  Form: (props: SecretFormProps) => ReactNode;
}

/** Holds the token only for as long as the dialog's content is mounted. */
function Steps({ Form, close }: Pick<Props, 'Form'> & { close: () => void }) {
  const [answer, reveal] = useState<{ token: string }>();
  return answer ? (
    <Copyable label="New token" value={answer.token} close={close}>
      Copy the token now. Only its hash is kept, so it cannot be shown again.
    </Copyable>
  ) : (
    <Form reveal={reveal} close={close} />
  );
}

/** A form whose answer is a token, shown once. A stray click outside does not lose it. */
export function SecretDialog({ label, Form }: Props) {
  const [opened, { open, close }] = useDisclosure();
  return (
    <>
      <Button size="xs" onClick={open}>
        {label}
      </Button>
      <Modal opened={opened} onClose={close} title={label} size="lg" closeOnClickOutside={false}>
        <Steps Form={Form} close={close} />
      </Modal>
    </>
  );
}
