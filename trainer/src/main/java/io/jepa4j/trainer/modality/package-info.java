/**
 * What the commands need to know of a kind of data, and nothing else does. Images and video are
 * here; each other modality has a package of its own.
 */
package io.jepa4j.trainer.modality;
