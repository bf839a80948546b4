// Preloaded into a control plane: at its first HTTP request, writes down what its router serves.
import { subscribe } from 'node:diagnostics_channel';
import { existsSync, writeFileSync } from 'node:fs';

subscribe('http.server.request.start', ({ server }) => {
  if (existsSync(process.env.ROUTES_FILE)) return;
  const routes = server
    .listeners('request')[0]
    .router.stack.flatMap(({ route }) => route ?? [])
    .flatMap(({ methods, path }) =>
      Object.keys(methods).map((it) => `${it.toUpperCase()} ${path}`),
    );
  writeFileSync(process.env.ROUTES_FILE, JSON.stringify(routes));
});
