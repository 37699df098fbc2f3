/**
 * libtorch, reached through DJL, as the trainer's interpreter of networks. It adds what DJL's own
 * operations lack: fused attention, bf16 and fused optimiser steps.
 */
package io.jepa4j.trainer.torch;
