#!/usr/bin/env node
import '../dist/apps/cli/src/agent-main.js';
