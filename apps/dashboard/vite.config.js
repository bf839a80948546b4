import { defineConfig } from 'vite';

export default defineConfig({
  // The control plane puts a new nonce in place of this one in every answer.
  html: { cspNonce: 'HOTSEAT_NONCE' },
  logLevel: 'warn',
  build: {
    // The first with light-dark(). Rewritten for older ones, it would not follow Mantine's switch.
    cssTarget: ['chrome123', 'firefox120', 'safari17.5'],
    assetsInlineLimit: 0,
    chunkSizeWarningLimit: 1000,
    reportCompressedSize: false,
    license: { fileName: 'licenses.md' },
    // "use client" means nothing without server rendering.
    rolldownOptions: { checks: { moduleLevelDirective: false, pluginTimings: false } },
  },
});
