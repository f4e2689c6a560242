"""The method put together: results for one stock and for many, alarms, distances and trees."""
