/**
 * Meta's YAML files for I-JEPA, V-JEPA and V-JEPA 2, translated into our own command lines. Nothing
 * else in the trainer knows their keys.
 */
package io.jepa4j.trainer.meta;
