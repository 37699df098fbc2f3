/** The routes that only time series have. */
package io.jepa4j.service.series;
