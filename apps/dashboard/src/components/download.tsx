import { Button } from '@mantine/core';
import { notifications } from '@mantine/notifications';
import { IconDownload } from '@tabler/icons-react';
import { useMutation } from '@tanstack/react-query';

/** A browser may read the object a while after the click. */
const KEEP_MS = 60_000;

interface Props {
  label: string;
  /** For screen readers, where several buttons share a label. */
  name?: string;
  file: string;
  content: () => Promise<Blob>;
}

/** A link cannot carry the bearer token, so the file is fetched and then handed to the browser. */
export function DownloadButton({ label, name, file, content }: Props) {
  const download = useMutation({
    mutationFn: content,
    onSuccess(blob) {
      const href = URL.createObjectURL(blob);
      Object.assign(document.createElement('a'), { href, download: file }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEEP_MS);
    },
    onError: ({ message }) => notifications.show({ color: 'red', message, withCloseButton: false }),
  });
  return (
    <Button
      variant="default"
      size="xs"
      aria-label={name}
      aria-busy={download.isPending}
      leftSection={<IconDownload aria-hidden size={14} />}
      onClick={() => download.isPending || download.mutate()}
    >
      {label}
    </Button>
  );
}
