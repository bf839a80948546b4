# One image for the control plane, the agent and the command line. See docs/operations.md.
FROM node:20-bookworm-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --include=dev --ignore-scripts
COPY . .
RUN npm run build && npm prune --omit=dev --ignore-scripts

FROM node:20-bookworm-slim
ENV NODE_ENV=production
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json package.json
COPY --from=build /app/bin bin
COPY --from=build /app/dist dist
COPY --from=build /app/examples examples
COPY --from=build /app/prisma prisma
COPY --from=build /app/proto proto
COPY --from=build /app/openapi.json openapi.json
COPY --from=build /app/deploy deploy
# A new volume takes its owner from the folder that it is mounted on.
RUN chmod +x bin/hotseat.js && ln -s /app/bin/hotseat.js /usr/local/bin/hotseat \
  && install -d -o node -g node -m 700 /var/lib/hotseat
# The image's user "node", by number, so that Kubernetes can tell that it is not root.
USER 1000:1000
EXPOSE 7420 7421
ENTRYPOINT ["hotseat"]
CMD ["serve"]
