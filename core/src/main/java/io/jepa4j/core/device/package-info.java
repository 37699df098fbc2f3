/**
 * Where a model computes, as users name it. Training and serving share the spelling, and each
 * resolves it against its own runtime.
 */
package io.jepa4j.core.device;
