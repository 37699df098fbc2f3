/** The routes that only text models have. */
package io.jepa4j.service.text;
