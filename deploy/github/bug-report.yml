# An issue form whose answers relmon reads. Copy it to .github/ISSUE_TEMPLATE/ in your repository,
# and put your own components in the list. Keep the labels Version, Component and Severity.
name: Bug report
description: Something does not work as it should.
labels: [bug]
body:
  - type: input
    id: version
    attributes:
      label: Version
      description: The version in which you saw the bug. If you saw it in several, list them all.
      # A placeholder is never sent. A prefilled `value` would pass for the reporter's answer.
      placeholder: 1.4.2
    validations:
      required: true
  - type: input
    id: last-working-version
    attributes:
      label: Last working version
      description: Leave this empty if it never worked, or if you don't know.
  - type: dropdown
    id: component
    attributes:
      label: Component
      description: Where the bug seems to be.
      multiple: true
      options:
        - API
        - Command line
        - Storage
        - Web interface
        - Not sure
  - type: dropdown
    id: severity
    attributes:
      label: Severity
      options:
        - "Minor: it is annoying, or easy to work around"
        - "Major: a feature cannot be used"
        - "Critical: data are lost, or nothing can be used"
    validations:
      required: true
  - type: textarea
    id: what-happened
    attributes:
      label: What happened
      description: What you did, what you expected, and what you got.
    validations:
      required: true
  - type: input
    id: operating-system
    attributes:
      label: Operating system
