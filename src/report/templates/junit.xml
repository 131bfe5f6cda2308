<?xml version="1.0" encoding="UTF-8"?>
<testsuites name="rcdcheck" tests="{{ cases|length + skipped|length }}" failures="{{ findings }}" errors="{{ doubts }}" time="{{ time }}">
  <testsuite name="claims" tests="{{ cases|length + skipped|length }}" failures="{{ findings }}" errors="{{ doubts }}" skipped="{{ skipped|length }}" time="{{ time }}">
    <properties><property name="seed" value="{{ seed }}"/></properties>
{% for case in cases %}
    <testcase classname="rcdcheck" name="{{ case.id }}" time="{{ case.time }}">
  {% if case.as_expected %}
      <system-out>{{ case.account }}</system-out>
  {% elif case.is_unproved %}
      <error type="unproved" message="holds, but lacks the required proof">{{ case.account }}</error>
  {% elif case.verdict == "inconclusive" %}
      <error type="inconclusive" message="inconclusive, expected {{ case.expected }}">{{ case.account }}</error>
  {% else %}
      <failure type="{{ case.verdict }}" message="{{ case.verdict }}, expected {{ case.expected }}">{{ case.account }}</failure>
  {% endif %}
    </testcase>
{% endfor %}
{% for id in skipped %}
    <testcase classname="rcdcheck" name="{{ id }}" time="0.000"><skipped message="not applicable to this system"/></testcase>
{% endfor %}
  </testsuite>
</testsuites>
