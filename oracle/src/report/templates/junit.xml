<?xml version="1.0" encoding="UTF-8"?>
{% set known = groups | selectattr("finding.known") | list | length %}
{% set artifacts = triage.unexplained if triage else [] %}
{% set is_idle = summary is not none and not summary.compared and not groups %}
<testsuites name="plumb">
  <testsuite name="hunt" tests="{{ (1 if summary else 0) + groups | length + artifacts | length + damaged | length }}" failures="{{ groups | length - known + artifacts | length }}" errors="{{ damaged | length + (1 if is_idle else 0) }}" skipped="{{ known }}" time="{{ summary.seconds if summary else 0 }}">
    {% if summary %}
    <testcase classname="plumb.hunt" name="programs were compared" time="{{ summary.seconds }}">
      {% if is_idle %}
      <error message="not one program was compared"/>
      {% endif %}
      <system-out>{{ summary.compared }} of {{ summary.programs }} programs, {{ summary.lines }} lines</system-out>
    </testcase>
    {% endif %}
    {% for group in groups %}
    <testcase classname="plumb.findings" name="{{ group.name }}: {{ group.title }}">
      {% if group.finding.known %}
      <skipped message="it is open in the corpus"/>
      {% else %}
      <failure type="{{ group.finding.kind }}" message="{{ group.finding.detail }}">{{ group.finding.count | counted("program") }}, on {{ group.finding.configs | join(", ") }}
{{ group.finding.reproduce }}
        {% for file in group.reduced %}

{{ file.lines | join("\n") }}
        {% endfor %}
      </failure>
      {% endif %}
    </testcase>
    {% endfor %}
    {% for artifact in artifacts %}
    <testcase classname="plumb.artifacts" name="{{ artifact.path }}"><failure message="{{ artifact.detail }}"/></testcase>
    {% endfor %}
    {% for message in damaged %}
    <testcase classname="plumb.damaged" name="{{ message }}"><error message="{{ message }}"/></testcase>
    {% endfor %}
  </testsuite>
  {% if replay %}
  <testsuite name="corpus" tests="{{ replay.entries | length + replay.damaged | length }}" failures="{{ replay.regressed }}" errors="{{ replay.damaged | length }}" skipped="{{ replay.open + replay.skipped }}">
    {% for entry in replay.entries %}
    <testcase classname="plumb.corpus" name="{{ entry.name }}">
      {% if entry.standing == "regressed" %}
      <failure type="regressed" message="{{ entry.detail }}"/>
      {% elif entry.standing != "fixed" %}
      <skipped message="{{ entry.standing }}: {{ entry.detail }}"/>
      {% endif %}
    </testcase>
    {% endfor %}
    {% for file in replay.damaged %}
    <testcase classname="plumb.corpus" name="{{ file.path }}"><error message="{{ file.error }}"/></testcase>
    {% endfor %}
  </testsuite>
  {% endif %}
</testsuites>
