/**
 * Networks computed in plain Java, with no runtime between the definition and the numbers. An
 * export is compared with it where the trainer is not at hand.
 */
package io.jepa4j.export.reference;
