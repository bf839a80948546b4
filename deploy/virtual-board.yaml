# The emulated board of docker-compose.yml. It has no name, so its agent's token names it.
shell: default
driver: { kind: emulator }
