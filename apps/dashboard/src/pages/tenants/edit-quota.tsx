import { Button, Modal, SimpleGrid, Stack, Text, TextInput } from '@mantine/core';
import { useForm } from '@mantine/form';
import { useDisclosure } from '@mantine/hooks';
import { api, type Schemas } from '../../api/index.js';
import { Failure, useAction } from '../../components/index.js';
import { FormButtons } from './form-buttons.js';
import { changesOf, faultsOf, LIMIT_NAMES, limitBlamedBy, LIMITS, typedLimits } from './limits.js';

function QuotaForm({ tenant, close }: { tenant: Schemas['Tenant']; close: () => void }) {
  const form = useForm({ initialValues: typedLimits(tenant), validate: faultsOf });
  const save = useAction(
    ({ maxPriority, ...quota }: ReturnType<typeof changesOf>) =>
      api.PATCH('/api/v1/tenants/{name}', {
        params: { path: { name: tenant.name } },
        body: { maxPriority, quota },
      }),
    `The quota of ${tenant.name} is saved.`,
  );
  const focusFirst = (errors: object): void => form.getInputNode(Object.keys(errors)[0])?.focus();
  function showAtField(error: Error): void {
    const name = limitBlamedBy(error);
    if (!name) return;
    form.setFieldError(name, error.message);
    form.getInputNode(name)?.focus();
  }
  const submit = form.onSubmit((typed) => {
    const changes = changesOf(form.getInitialValues(), typed);
    if (Object.keys(changes).length === 0) close();
    else save.mutate(changes, { onSuccess: close, onError: showAtField });
  }, focusFirst);
  return (
    <form onSubmit={submit}>
      <Stack>
        <Text size="sm">A change applies at once. An empty field returns to its default.</Text>
        <SimpleGrid cols={{ base: 1, xs: 2 }} verticalSpacing="sm">
          {LIMIT_NAMES.map((name) => (
            <TextInput
              key={name}
              label={LIMITS[name].label}
              description={LIMITS[name].hint}
              inputMode="decimal"
              autoComplete="off"
              {...form.getInputProps(name)}
            />
          ))}
        </SimpleGrid>
        {save.error && !limitBlamedBy(save.error) && <Failure error={save.error} />}
        <FormButtons label="Save" pending={save.isPending} close={close} />
      </Stack>
    </form>
  );
}

export function EditQuota({ tenant }: { tenant: Schemas['Tenant'] }) {
  const [opened, { open, close }] = useDisclosure();
  const title = `Edit quota of ${tenant.name}`;
  return (
    <>
      <Button variant="default" size="xs" aria-label={title} onClick={open}>
        Edit quota
      </Button>
      <Modal opened={opened} onClose={close} title={title} size="lg">
        <QuotaForm tenant={tenant} close={close} />
      </Modal>
    </>
  );
}
