/** Puts numbers and names into words, alike in every locale. */
package io.jepa4j.trainer.message;
