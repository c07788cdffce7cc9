# This file has never been built. See docs/operators/installing.md.
FROM node:22-bookworm-slim AS build
WORKDIR /source
COPY . .
RUN npm pack && mv backroom-admin-*.tgz /backroom-admin.tgz

FROM node:22-bookworm-slim
WORKDIR /app
RUN --mount=from=build,source=/backroom-admin.tgz,target=/backroom-admin.tgz \
  echo '{}' > package.json && npm install --no-audit --no-fund /backroom-admin.tgz && npm cache clean --force
ENV NODE_ENV=production HOST=0.0.0.0 PORT=3000 PATH=/app/node_modules/.bin:$PATH
# For BACKROOM_HOME_DIR. A volume that is mounted here takes this owner.
RUN install -d -o node -g node -m 700 /data
USER node
EXPOSE 3000
HEALTHCHECK --interval=15s --timeout=5s --start-period=60s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PORT}/health/ready`).then(({ ok }) => process.exit(ok ? 0 : 1))"]
ENTRYPOINT ["backroom"]
CMD ["serve"]
