import { defineConfig } from 'vite';

export default defineConfig({
  root: import.meta.dirname,
  // The server puts its own path before these, wherever it is mounted.
  base: './',
  logLevel: 'warn',
  build: {
    outDir: '../dist/ui',
    emptyOutDir: true,
    assetsDir: '-/assets',
    manifest: true,
    license: { fileName: 'licenses.md' },
    reportCompressedSize: false,
    chunkSizeWarningLimit: 700,
    // "use client" is for servers that render React.
    rolldownOptions: { onLog: (level, log, print) => log.code === 'MODULE_LEVEL_DIRECTIVE' || print(level, log) },
  },
});
