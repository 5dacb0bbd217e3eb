// npm runs this before it packs the project, and when it installs it from a git URL.
import { installPackages } from './support/install-packages.mjs';
import { runNode } from './support/run.mjs';

installPackages();
runNode('scripts/build.mjs');
