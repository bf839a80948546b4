import { Button, Modal } from '@mantine/core';
import { useDisclosure } from '@mantine/hooks';
import { Copyable, shortId } from '../../components/index.js';

export function Fork({ id }: { id: string }) {
  const [opened, { open, close }] = useDisclosure();
  const title = `Fork snapshot ${shortId(id)}`;
  return (
    <>
      <Button variant="default" size="xs" aria-label={title} onClick={open}>
        Fork
      </Button>
      <Modal opened={opened} onClose={close} title={title} size="lg">
        <Copyable label="Command" value={`hotseat snapshot fork ${id}`} close={close}>
          A fork is a new job that starts from this state. Run this with the tenant’s token.
        </Copyable>
      </Modal>
    </>
  );
}
